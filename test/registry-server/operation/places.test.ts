import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { advisory } from "../../maintenance/audit/advisories.ts";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";
import { operator } from "./data.ts";

test("a mistyped data folder is refused, and neither empties an export nor is made", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const [site, typo] = [scratch(), join(scratch(), "typo")];
  await operator("export", registry.server.data, site).succeeds();
  const exported = readTree(site);
  const cwd = writeTree(scratch(), { "a.json": JSON.stringify(advisory("VSA-1", "gears")) });

  await operator("export", typo, site).fails("no-registry");
  await operator("log", typo).fails("no-registry");
  await cog(["advisory", "publish", "a.json", "--data", typo], { cwd }).fails("no-registry");

  expect(readTree(site)).toEqual(exported);
  expect(existsSync(typo)).toBe(false);
});

test("a new data folder is for its owner alone", async () => {
  const data = join(scratch(), "new");
  await operator("user", data, "add", "alice").succeeds();
  expect(statSync(data).mode & 0o777).toBe(0o700);
});
