import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diffApi, formatApi, parseApi } from "../../lib/api/index.ts";
import { apiOf } from "./sources.ts";

const sample = (file: string): string =>
  readFileSync(new URL(`../../fixtures/formats/api-v1/${file}`, import.meta.url), "utf8");
const FILES = { "src/lib.vr": sample("src/lib.vr"), "src/inner.vr": sample("src/inner.vr") };

test("format 1 is read and written as it always was, in any order of files", () => {
  const reversed = Object.fromEntries(Object.entries(FILES).toReversed());
  expect(parseApi(sample("api.json"))).toEqual(apiOf(FILES, ["plot"]));
  expect(JSON.parse(formatApi(apiOf(reversed, ["plot"])))).toEqual(JSON.parse(sample("api.json")));
});

test.each([
  ["{", "invalid-api"],
  ['{"format":1,"items":[{}]}', "invalid-api"],
  ['{"format":2}', "unsupported-api-format"],
])("%s is refused", (text, code) => {
  expect(() => parseApi(text)).toThrow(expect.objectContaining({ code }));
});

test("mutated sources always give an API that is compatible with itself", () => {
  const source = Object.values(FILES).join("\n");
  const pieces = `( ) [ ] { } < > " """ ' f"{ r#" /* @ ; , | = * . \\ pub fn is for module mount`;
  const edit = fc.tuple(
    fc.nat(source.length),
    fc.nat(12),
    fc.constantFrom("", ...pieces.split(" ")),
  );
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 8 }), (edits) => {
    const text = edits.reduce(
      (current, [at, cut, piece]) => current.slice(0, at) + piece + current.slice(at + cut),
      source,
    );
    const api = apiOf(text);
    expect(diffApi(api, parseApi(formatApi(api))).filter((change) => change.breaking)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});

test("globs that multiply past the limit are refused", () => {
  const repeat = (line: (index: number) => string): string =>
    Array.from({ length: 2000 }, (_, index) => line(index)).join("\n");
  const text = `module m { ${repeat((n) => `pub fn f${n}();`)} }
    ${repeat((n) => `pub module g${n} { pub mount cog.m.*; }`)}`;
  expect(() => apiOf(text)).toThrow(expect.objectContaining({ code: "api-too-large" }));
});
