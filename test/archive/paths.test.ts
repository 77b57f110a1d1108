import { expect, test } from "vitest";
import { checkPaths, contentDigest } from "../../lib/archive/index.ts";
import type { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { digestOf } from "../../lib/formats/signing/index.ts";

function problems(...paths: string[]): readonly string[] {
  try {
    checkPaths(paths);
    return [];
  } catch (error) {
    return (error as CogError).causes;
  }
}

test.each([
  ["absolute", ["/etc/x"]],
  ["`..`", ["..", "../x", "a/../x"]],
  ["empty or `.`", ["", "./x", "a//b", "a/"]],
  ["backslash", ["a\\b"]],
  ["control character", ["a\nb", "a\x7f", "a\u0085b", "a\u202eb"]],
  ["not valid UTF-8", ["a\ud800"]],
  ["Windows forbids", ["C:/x", "a:stream", "what?"]],
  ["Windows drops", ["a.", "a /b"]],
  ["Windows reserves", ["nul", "src/AUX.vr", "com1.tar.gz", "LPT²/x", "con .vr"]],
  ["`.git`", [".git/config", "a/.GIT", "GIT~1/config", ".g\u200cit/config"]],
  ["limit of 255", ["é".repeat(128)]],
  ["limit of 512", [`${"a/".repeat(256)}a`]],
])("every path is named that breaks the rule: %s", (says, paths) => {
  expect(problems("fine.vr", ...paths)).toEqual(paths.map(() => expect.stringContaining(says)));
});

test.each([
  ["a", "a", "twice"],
  ["a", "a/b", "both a file and a folder"],
  ["a/b/c", "a/b", "both a file and a folder"],
  ["README", "readme", "collides"],
  ["Src/a", "src/b", "collides"],
  ["caf\u00e9", "cafe\u0301", "collides"],
  ["straße", "STRASSE", "collides"],
  ["\u212a", "k", "collides"],
])("%s and %s cannot both be there", (first, second, says) => {
  expect(problems(first, second)).toEqual([expect.stringContaining(says)]);
});

test("paths that only resemble bad ones pass", () => {
  expect(
    problems("..a", "a..b", ".gitignore", "console.vr", "com10", "a b/-c", "日本語/🦀.vr"),
  ).toEqual([]);
});

test("too many files, or too many folders, are refused", () => {
  const files = Array.from({ length: LIMITS.archiveFiles + 1 }, (_, index) => `f${index}`);
  checkPaths(files.slice(1));
  expect(() => checkPaths(files)).toThrow("50000 files");
  expect(() => checkPaths(files.slice(1).map((name) => `${name}/a/b`))).toThrow("50000 folders");
});

test("the content digest sorts by UTF-8 bytes, not as JavaScript does", () => {
  const files = ["🦀", "\uff21", "a/b", "a.b"].map((path) => ({ path, sha256: "00" }));
  expect(contentDigest(files)).toBe(digestOf("00  a.b\n00  a/b\n00  \uff21\n00  🦀\n"));
});
