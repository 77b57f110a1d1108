import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { scratch } from "../support/scratch.ts";
import { ROOT } from "./pages.ts";

test("the generated reference pages are up to date", async () => {
  const fresh = scratch();
  await promisify(execFile)("npm", ["run", "--silent", "docs", "--", fresh], { cwd: ROOT });

  for (const name of ["commands.md", "errors.md"]) {
    const committed = readFileSync(join(ROOT, "docs/reference", name), "utf8");
    expect(committed, "run `npm run docs`").toBe(readFileSync(join(fresh, name), "utf8"));
  }
});
