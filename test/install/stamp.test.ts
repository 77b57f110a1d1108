import { mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { type App, project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

async function installed() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  await registry.package("clock").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  return { registry, app, link: join(app.folder, "target/cogs/gears") };
}

/** The short cut reads no entry of the store, so it alone does not miss one that is emptied. */
async function takesShortCut(app: App, link: string): Promise<boolean> {
  rmSync(join(readlinkSync(link), "../entry.json"));
  const { stderr } = await app.cog("install").succeeds();
  return !stderr.includes("Fetching");
}

test("an install with nothing to do ends by its stamp, unless that was copied or is damaged", async () => {
  const { app, link } = await installed();
  const stamp = app.read("target/.cog-stamp");
  expect((await app.cog("install").succeeds()).stderr).toBe("  Up to date 1 cog in target/cogs\n");

  app.write({ "target/.cog-stamp": stamp.slice(0, -9) });
  expect(await takesShortCut(app, link)).toBe(false);

  renameSync(join(app.folder, "target/cogs"), join(app.folder, "target/old"));
  mkdirSync(join(app.folder, "target/cogs"));
  symlinkSync(readlinkSync(join(app.folder, "target/old/gears")), link);
  expect(await takesShortCut(app, link)).toBe(false);

  expect(await takesShortCut(app, link)).toBe(true);
});

test("a change to manifest, lock, links, store, flags or settings is seen", async () => {
  const { registry, app, link } = await installed();
  const again = (...flags: string[]) => app.cog("install", ...flags);

  app.edit("verum.toml", "gears", "clock");
  await again().succeeds();
  expect(app.links()).toEqual(["clock"]);
  app.edit("verum.toml", "clock", "gears");
  await again().succeeds();

  const tree = readlinkSync(link);
  rmSync(link);
  symlinkSync(scratch(), link);
  await again().succeeds();
  expect(readlinkSync(link)).toBe(tree);

  removeTree(join(app.home, "store"));
  await again().succeeds();
  expect(app.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");

  await again("--features", "none").fails("none");
  await app
    .run(["install"], { env: { VERUM_REGISTRY: "http://127.0.0.1:2" } })
    .fails("error[registry-changed]");

  const lock = app.read("Verum.lock");
  app.edit("Verum.lock", /(?<=content = "sha256:)\w{64}/, "0".repeat(64));
  await again().fails("error[checksum-mismatch]");
  app.write({ "Verum.lock": lock });

  app.configure(`[trust]\n"${new URL(registry.url).host}" = "blocked"`);
  await again().fails("blocked");
});

test("a yank is warned of on every install once this machine has seen it", async () => {
  const { registry, app } = await installed();
  await registry.yank("gears", "1.0.0", "rusty");
  await app.checkout({ home: app.home }).cog("outdated").finished;

  for (let run = 0; run < 2; run++)
    expect((await app.cog("install").succeeds()).stderr).toContain("rusty");
});

test("a workspace that appears above the project is seen", async () => {
  const outer = projectOf({ "app/verum.toml": '[cog]\nname = "app"\nversion = "1.0.0"\n' });
  await outer.run(["install"], { cwd: "app" }).succeeds();
  expect(outer.read("app/target/.cog-stamp")).not.toBe("");

  outer.write({ "verum.toml": '[workspace]\nmembers = ["app"]\n' });
  await outer.run(["install"], { cwd: "app" }).succeeds();

  expect(outer.lockedVersions()).toEqual({});
});
