import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ERROR_CODES } from "../../lib/base/errors/codes.ts";

const ROOT = join(import.meta.dirname, "../..");
const TABLE = join(ROOT, "lib/base/errors/codes.ts");
const entries = Object.values(ERROR_CODES).flatMap((topic) => Object.entries<string>(topic));
const codes = entries.map(([code]) => code);

function textUnder(...folders: string[]): string {
  return folders
    .flatMap((top) =>
      readdirSync(join(ROOT, top), { recursive: true, encoding: "utf8" }).map((path) =>
        join(ROOT, top, path),
      ),
    )
    .filter((file) => /\.(ts|c?js)$/.test(file) && file !== TABLE)
    .map((file) => readFileSync(file, "utf8"))
    .join("\n");
}

test("every code in the table is used in the source", () => {
  const source = textUnder("cli", "lib", "registry-server");
  expect(codes.filter((code) => !source.includes(`"${code}"`))).toEqual([]);
});

test("no code is under two topics", () => {
  expect(codes.filter((code, at) => codes.indexOf(code) !== at)).toEqual([]);
});

test("the table is left out of the bundles", () => {
  expect(textUnder("dist/chunks").includes(ERROR_CODES.General.unhealthy)).toBe(false);
});
