import { CogError } from "../../base/errors/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";

/** In rising order. */
export const VERIFICATION_LEVELS = [
  "none",
  "runtime",
  "static",
  "fast",
  "complexity_typed",
  "formal",
  "proof",
  "thorough",
  "reliable",
  "certified",
  "coherent_static",
  "coherent_runtime",
  "coherent",
  "synthesize",
] as const;

export type VerificationLevel = (typeof VERIFICATION_LEVELS)[number];

const SPELLINGS = new Map<string, VerificationLevel>([
  ...VERIFICATION_LEVELS.map((level) => [level, level] as const),
  ["assume", "none"],
  ["smt", "formal"],
  ["portfolio", "thorough"],
]);

export const VERIFICATION_SPELLINGS: readonly string[] = [...SPELLINGS.keys()];

export function parseVerificationLevel(text: string): VerificationLevel {
  const level = SPELLINGS.get(text.toLowerCase().replaceAll("-", "_"));
  if (level !== undefined) return level;
  const meant = nearest(text, SPELLINGS.keys());
  throw new CogError("invalid-verification", `\`${excerpt(text)}\` is not a verification level`, {
    hint: meant ? `did you mean \`${meant}\`?` : `the levels are ${VERIFICATION_LEVELS.join(", ")}`,
  });
}

export function meetsLevel(level: VerificationLevel, threshold: VerificationLevel): boolean {
  return VERIFICATION_LEVELS.indexOf(level) >= VERIFICATION_LEVELS.indexOf(threshold);
}
