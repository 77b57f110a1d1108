import { CogError } from "../errors/index.ts";
import { count, excerpt } from "./wording.ts";

const UNITS = [
  ["second", 1000],
  ["minute", 60_000],
  ["hour", 3_600_000],
  ["day", 86_400_000],
  ["week", 604_800_000],
] as const;

/** The most that a `Date` can be from 1970. */
const LONGEST_MS = 8.64e15;

export interface Duration {
  /** As the user wrote it. */
  readonly text: string;
  readonly ms: number;
}

/** Reads "3d" or "2 weeks". Other tools count a bare number in seconds, minutes or days, so none is assumed. */
export function parseDuration(text: string): Duration | undefined {
  const [, amount, unit = "?"] = /^(\d+(?:\.\d+)?) ?([a-z]+?)s?$/i.exec(text) ?? [];
  const size = UNITS.find(
    ([word]) => word.startsWith(unit.toLowerCase()) && !/ms$/i.test(text),
  )?.[1];
  if (size === undefined) return undefined;
  const ms = Number(amount) * size;
  if (ms <= LONGEST_MS) return { text, ms };
  throw new CogError("too-large", `the duration \`${excerpt(text)}\` is out of range`, {
    hint: `the longest is ${LONGEST_MS / 86_400_000} days`,
  });
}

/** In its largest whole unit: "3 hours". */
export function describeDuration(ms: number): string {
  const [word, size] = UNITS.findLast(([, length]) => length <= ms) ?? UNITS[0];
  return count(Math.floor(ms / size), word);
}
