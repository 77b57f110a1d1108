import { execFileSync } from "node:child_process";
import { lstatSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeAtomic } from "../../../lib/base/files/index.ts";
import { scratch } from "../../support/scratch.ts";

test.each(["pipe", "link"])("a write does not replace a pipe, reached as `%s`", (name) => {
  const folder = scratch();
  execFileSync("mkfifo", [join(folder, "pipe")]);
  symlinkSync("pipe", join(folder, "link"));

  expect(() => writeAtomic(join(folder, name), "text")).toThrow("a device or a pipe");

  expect(lstatSync(join(folder, "pipe")).isFIFO()).toBe(true);
  expect(lstatSync(join(folder, "link")).isSymbolicLink()).toBe(true);
  expect(readdirSync(folder)).toHaveLength(2);
});
