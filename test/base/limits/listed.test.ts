import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LIMITS } from "../../../lib/base/limits.ts";

const UNITS: Record<string, number> = { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 };

test("docs/reference/limits.md has a row for each limit, with its value", () => {
  const page = readFileSync(new URL("../../../docs/reference/limits.md", import.meta.url), "utf8");
  const rows = [...page.matchAll(/^\|.*\| ([\d,]+) ?(\w*)[^|]*\| `(\w+)` +\|$/gm)].map(
    ([, digits, unit, name]) => [name!, Number(digits!.replaceAll(",", "")) * (UNITS[unit!] ?? 1)],
  );

  expect(new Set(rows.map(String))).toEqual(new Set(Object.entries(LIMITS).map(String)));
});
