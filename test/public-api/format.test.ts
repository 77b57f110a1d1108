import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { formatApi, parseApi } from "../../lib/public-api/index.ts";
import { apiOf, unpacked } from "./sources.ts";

const sample = (file: string): string =>
  readFileSync(new URL(`../../fixtures/formats/api-v1/${file}`, import.meta.url), "utf8");
// The sample's reader took `lib.vr` for the root, which is now `mod.vr`.
const FILES = { "src/mod.vr": sample("src/lib.vr"), "src/inner.vr": sample("src/inner.vr") };
const RELEASED = sample("api.json").replaceAll("src/lib.vr", "src/mod.vr");

test("format 1 is read and written as it always was, in any order of files", () => {
  const reversed = Object.fromEntries(Object.entries(FILES).toReversed());
  expect(unpacked(parseApi(Buffer.from(RELEASED)))).toEqual({
    ...apiOf(FILES, ["plot"]),
    reader: undefined,
  });
  expect(JSON.parse(formatApi(apiOf(reversed, ["plot"])).toString())).toEqual({
    ...JSON.parse(RELEASED),
    reader: 2,
  });
});

test.each([
  ["{", "invalid-api"],
  ['{"format":1,"items":[{}]}', "invalid-api"],
  ['{"format":2}', "unsupported-api-format"],
])("%s is refused", (text, code) => {
  expect(() => parseApi(Buffer.from(text))).toThrow(expect.objectContaining({ code }));
});
