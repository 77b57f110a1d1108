import fc from "fast-check";
import { test } from "vitest";
import { CogError } from "../../lib/base/errors/index.ts";

const SEED = Number(process.env.COG_SEED ?? 1);
const TIMES = Number(process.env.COG_FUZZ ?? 1);

export const TIMEOUT_MS = 180_000 + TIMES * 10_000;

/** `COG_FUZZ=100` makes a hundred times as many runs, and `COG_SEED` picks other inputs. */
export function settings(runs: number) {
  return { seed: SEED, numRuns: runs * TIMES };
}

export function fuzz<Input>(
  name: string,
  runs: number,
  inputs: fc.Arbitrary<Input>,
  check: (input: Input) => unknown,
): void {
  const property = fc.asyncProperty(inputs, async (input) => {
    await check(input);
  });
  test(name, { timeout: TIMEOUT_MS }, () => fc.assert(property, settings(runs)));
}

/** The result, or `undefined` after a `CogError` with a readable message. Any other error fails the test. */
export async function unlessRefused<T>(read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    const text = [error.message, ...error.causes].join("\n");
    if (text.length > 5000 || text.includes("[object "))
      throw new Error(`a garbled refusal: ${text.slice(0, 300)}`, { cause: error });
    return undefined;
  }
}

const EDGE_CASES = [
  "",
  "\0",
  "\n",
  "\r\n",
  "\u202e",
  "é",
  "🦀",
  "\\",
  '"',
  "__proto__",
  "9".repeat(30),
];

/** Texts with a few places cut out, repeated or replaced by one of `pieces`. */
export function mutated(texts: fc.Arbitrary<string>, pieces: string[]): fc.Arbitrary<string> {
  const edit = fc.record({
    place: fc.noBias(fc.nat()),
    cut: fc.oneof(fc.nat(2), fc.nat(60)),
    piece: fc.option(fc.constantFrom(...pieces, ...EDGE_CASES), { nil: undefined }),
    times: fc.constantFrom(1, 1, 1, 1, 1, 2, 2, 3000),
  });
  return fc.tuple(texts, fc.array(edit, { minLength: 1, maxLength: 4 })).map(([original, edits]) =>
    edits.reduce((text, { place, cut, piece, times }) => {
      const at = place % (text.length + 1);
      const inserted = (piece ?? text.slice(at, at + cut)).repeat(times);
      // Half of a surrogate pair cannot come out of a file.
      return Buffer.from(text.slice(0, at) + inserted + text.slice(at + cut)).toString();
    }, original),
  );
}

/** `document` with one value, at any depth, replaced by one of `values`; `undefined` removes it. */
export function reshaped(document: object, values: fc.Arbitrary<unknown>): fc.Arbitrary<object> {
  const placesIn = (value: unknown): string[][] =>
    typeof value === "object" && value !== null
      ? Object.entries(value).flatMap(([key, inner]) => [
          [key],
          ...placesIn(inner).map((path) => [key, ...path]),
        ])
      : [];
  return fc
    .tuple(fc.noBias(fc.constantFrom(...placesIn(document))), values)
    .map(([path, value]) => {
      const copy = structuredClone(document);
      const parent = path.slice(0, -1).reduce((above, key) => Reflect.get(above, key), copy);
      if (value !== undefined) Reflect.set(parent, path.at(-1)!, value);
      else if (Array.isArray(parent)) parent.splice(Number(path.at(-1)), 1);
      else Reflect.deleteProperty(parent, path.at(-1)!);
      return copy;
    });
}

export const oddText = fc.oneof(
  fc.constantFrom(
    ...EDGE_CASES,
    "constructor",
    "../..",
    "1.0.0",
    "*",
    "%",
    "a/b",
    "x".repeat(20_000),
  ),
  fc.string({ unit: "grapheme", maxLength: 12 }),
);

/** What both JSON and TOML can hold. */
export const oddValue: fc.Arbitrary<unknown> = fc.oneof(
  oddText,
  fc.constantFrom(undefined, true, 0, -1, 2, 1.5, 2 ** 53, [], {}, [[]], [{}], [1, "a"]),
  fc.array(oddText, { maxLength: 3 }),
  fc.dictionary(oddText, oddText, { maxKeys: 2 }),
);

export function hex(digits: number): fc.Arbitrary<string> {
  const bytes = fc.uint8Array({ minLength: digits / 2, maxLength: digits / 2 });
  return bytes.map((array) => Buffer.from(array).toString("hex"));
}
