// 100,000 versions. Word frequencies fall off as in prose.

import { sha256Hex } from "../../lib/formats/signing/index.ts";
import type { CogRows } from "./rows.ts";

export const REGISTRY_SIZE = { cogs: 10_000, versionsEach: 10, readmeWords: 500 } as const;
const VOCABULARY = 5000;

/** The word of that rank; 1 is the commonest. */
export function wordAt(rank: number): string {
  return sha256Hex(String(rank)).slice(0, 7);
}

export function drawWord(seed: string): string {
  return wordAt(
    Math.floor(VOCABULARY ** (Number.parseInt(sha256Hex(seed).slice(0, 6), 16) / 16 ** 6)),
  );
}

export function cogNameAt(index: number): string {
  return `${drawWord(`name ${index}`)}-${index}`;
}

export function prose(seed: string, words: number): string {
  return Array.from({ length: words }, (_, word) => drawWord(`${seed} ${word}`)).join(" ");
}

export function* manyCogs(): Iterable<CogRows> {
  for (let index = 0; index < REGISTRY_SIZE.cogs; index++) {
    const dependencies = [2, 3, 5].map((divisor) => ({
      name: cogNameAt(Math.floor(index / divisor)),
      req: "^1",
    }));
    yield {
      name: cogNameAt(index),
      description: prose(`${index}`, 10),
      readme: prose(`readme ${index}`, REGISTRY_SIZE.readmeWords),
      releases: Array.from({ length: REGISTRY_SIZE.versionsEach }, (_, minor) => ({
        version: `1.${minor}.0`,
        dependencies,
        features: {},
      })),
    };
  }
}
