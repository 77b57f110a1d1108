import { expect, test } from "vitest";
import { LIMITS } from "../../lib/base/limits.ts";
import {
  compareVersions,
  isPrerelease,
  isRequirement,
  parseRequirement,
  satisfies,
} from "../../lib/resolver/index.ts";

test.each([
  ["1.4", "1.9.0", "2.0.0"],
  ["0.2.3", "0.2.9", "0.3.0"],
  ["=2.0.0", "2.0.0+build", "2.0.1"],
  ["~1.4", "1.4.7", "1.5.0"],
  [">1.4, <3", "1.5.0", "1.4.9"],
  ["1.*", "1.9.9", "1.5.0-rc.1"],
  [">=2.0.0-rc.1", "2.0.0-rc.2", "2.1.0-rc.1"],
  ["^1 || ^3", "3.1.0", "2.0.0"],
  [">=1 || =2.0.0-rc.1", "2.0.0-rc.1", "2.0.0-rc.2"],
  ["<18446744073709551615", "9007199254740991.0.0", "1.0.0-rc.1"],
])("`%s` admits %s but not %s", (text, inside, outside) => {
  expect(satisfies(inside, parseRequirement(text))).toBe(true);
  expect(satisfies(outside, parseRequirement(text))).toBe(false);
});

test.each([
  [">=1 <2", ">=1, <2"],
  ["v1.2", "1.2"],
  ["1 - 2", ">=1, <=2"],
  ["==1.4.2", "=1.4.2"],
  ["~> 1.4", "^1.4"],
  ["!=1.4.2", "<1.4.2 || >1.4.2"],
  ["latest", "*"],
])("`%s` is refused with our spelling, `%s`", (theirs, ours) => {
  expect(() => parseRequirement(theirs)).toThrow(
    expect.objectContaining({ code: "invalid-requirement", hint: `write it as \`${ours}\`` }),
  );
});

test.each([
  "1 ||",
  "|| 1",
  "1.*.2",
  "1.4-beta",
  "01",
  "18446744073709551616",
  "1".padEnd(LIMITS.requirementLength + 1),
])("%j is no requirement", (text) => expect(isRequirement(text)).toBe(false));

test("versions are ordered by precedence, in which build metadata plays no part", () => {
  const ascending = [
    "1.0.0-2",
    "1.0.0-10",
    "1.0.0-99999999999999999998",
    "1.0.0-99999999999999999999",
    "1.0.0-a",
    "1.0.0-a.1",
    "1.0.0",
    "1.10.0",
  ];
  expect(ascending.toReversed().sort(compareVersions)).toEqual(ascending);
  expect(compareVersions("1.0.0+a", "1.0.0+b")).toBe(0);
  expect(isPrerelease("1.0.0+build-7")).toBe(false);
});
