import { expect, test } from "vitest";
import {
  affecting,
  checkSubmission,
  lowestFix,
  parseAdvisory,
  severityOf,
} from "../../../lib/formats/advisory/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { advisory, CRITICAL, entry } from "./advisories.ts";

const GEARS = nameKey("gears");
const VERSIONS = [
  "0.0.0-a",
  "1.0.0-rc.2",
  "1.0.0-rc.10",
  "1.0.0",
  "1.9.0",
  "1.10.0+b",
  "2.0.0",
  "3.0.0",
];
const hit = (osv: object) =>
  VERSIONS.filter(
    (version) => affecting(parseAdvisory({ id: "A-1", ...osv }), GEARS, version).length > 0,
  ).join(" ");
const events = (text: string) =>
  text.split(" ").map((event) => Object.fromEntries([event.split("=")]));

test.each([
  ["introduced=0 fixed=1.0.0", "0.0.0-a 1.0.0-rc.2 1.0.0-rc.10"],
  ["introduced=1.0.0-rc.3 fixed=1.10.0", "1.0.0-rc.10 1.0.0 1.9.0"],
  ["introduced=1.9.0 last_affected=1.10.0", "1.9.0 1.10.0+b"],
  ["introduced=2.0.0 last_affected=2.0.0", "2.0.0"],
  ["introduced=1.0.0 fixed=1.9.0 introduced=2.0.0", "1.0.0 2.0.0 3.0.0"],
  ["introduced=1.0.0 fixed=1.9.0 introduced=1.9.0 fixed=2.0.0", "1.0.0 1.9.0 1.10.0+b"],
  ["introduced=1.0.0 fixed=1.0.0", ""],
  ["introduced=1.9.0 limit=2.0.0", "1.9.0 1.10.0+b"],
  ["introduced=2.0.0 limit=1.0.0 limit=*", "2.0.0 3.0.0"],
])("the events %s mean the same in either order", (text, expected) => {
  expect(hit({ affected: [entry("gears", ...events(text))] })).toBe(expected);
  expect(hit({ affected: [entry("gears", ...events(text).reverse())] })).toBe(expected);
});

test("listed versions add to ranges, under any spelling of the name", () => {
  const affected = [{ ...entry("Gears", { introduced: "3.0.0" }), versions: ["1.10.0"] }];
  expect(hit({ affected })).toBe("1.10.0+b 3.0.0");
});

test("a withdrawn advisory, another cog and another ecosystem affect nothing", () => {
  expect(hit({ ...advisory("A-1", "gears"), withdrawn: "2020-01-01T00:00:00Z" })).toBe("");
  expect(hit(advisory("A-1", "clock"))).toBe("");
  const foreign = {
    ...entry("gears", { introduced: "1.x" }),
    package: { ecosystem: "npm", name: "gears" },
  };
  expect(hit({ affected: [foreign] })).toBe("");
});

test("the fixed version is the next one that is not affected", () => {
  const spans = events(
    "introduced=0 fixed=1.0.0 introduced=2.0.0 fixed=2.1.0 introduced=2.1.0 fixed=2.2.0",
  );
  const parsed = parseAdvisory({ id: "A-1", affected: [entry("gears", ...spans)] });
  expect(lowestFix([parsed], GEARS, "2.0.0")).toBe("2.2.0");
});

test.each([
  [["introduced=0 fixed=1.1.0", "introduced=1.1.0 last_affected=1.1.0 fixed=1.2.0"], "1.2.0"],
  [["introduced=0 fixed=1.1.0", "introduced=0 fixed=1.2.0 limit=1.1.0"], "1.1.0"],
  [["introduced=0 fixed=1.1.0", "introduced=1.2.0 fixed=1.3.0"], "1.1.0"],
  [["introduced=0 fixed=1.1.0", "introduced=1.0.5"], undefined],
])("the fix for the ranges %j is %s", (ranges, fix) => {
  const advisories = ranges.map((text) =>
    parseAdvisory({ id: "A-1", affected: [entry("gears", ...events(text))] }),
  );
  expect(lowestFix(advisories, GEARS, "1.0.0")).toBe(fix);
});

test("a fix is found behind thousands of touching spans, in one range or in many", () => {
  const spans = Array.from({ length: 5000 }, (_, at) => [
    { introduced: `1.${at}.0` },
    { fixed: `1.${at + 1}.0` },
  ]);
  for (const ranges of [spans, [spans.flat()]]) {
    const affected = ranges.map((range) => entry("gears", ...range));
    expect(lowestFix([parseAdvisory({ id: "A-1", affected })], GEARS, "1.0.0")).toBe("1.5000.0");
  }
});

test.each([
  ["CVSS_V2", "AV:N/AC:L/Au:N/C:C/I:C/A:C", 10, "high"],
  ["CVSS_V3", "CVSS:3.0/AV:N/AC:L/PR:N/UI:R/S:C/C:L/I:L/A:N", 6.1, "medium"],
  ["CVSS_V3", `${CRITICAL}/E:U`, 9.8, "critical"],
  [
    "CVSS_V4",
    "CVSS:4.0/AV:N/AC:L/AT:N/PR:N/UI:N/VC:H/VI:H/VA:H/SC:N/SI:N/SA:N/E:U",
    9.3,
    "critical",
  ],
  ["CVSS_V3", "CVSS:3.1/AV:N", null, "unknown"],
  ["CVSS_V3", CRITICAL.replace("AV:N", "AV:Q"), null, "unknown"],
])("%s %s has the base score %s", async (type, vector, score, rating) => {
  expect(await severityOf([{ type, score: vector }])).toMatchObject({ score, rating });
});

test("a rating in words stands in for a vector", async () => {
  expect((await severityOf([], "MODERATE")).rating).toBe("medium");
});

test.each([
  [{ affected: [entry("gears", { introduced: "1.0" })] }, "`1.0` is not a valid version"],
  [{ affected: [entry("gears", { fixed: "1.0.0" })] }, "no `introduced`"],
  [{ affected: [entry("gears", { introduced: "0", fixed: "1.0.0" })] }, "exactly one of"],
  [{ affected: [{ ...entry("gears"), ranges: [{ type: "GIT", events: [] }] }] }, "neither"],
  [{ affected: [] }, "no package"],
  [{ modified: "yesterday" }, "modified"],
  [{ severity: [{ type: "CVSS_V3", score: "9.8" }] }, "not a whole CVSS_V3 vector"],
  [{ details: "x".repeat(70_000) }, "larger than 64 KiB"],
  [{ extra: JSON.parse("[".repeat(40) + "]".repeat(40)) }, "nested"],
])("a faulty advisory cannot be published (%#)", async (change, problem) => {
  await expect(checkSubmission({ ...advisory("A-1", "gears"), ...change })).rejects.toThrow(
    problem,
  );
});
