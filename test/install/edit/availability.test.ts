// Every command agrees on which versions can be had.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

async function withYankedLow() {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "1.1.0"]) {
    await registry.package("low", version).publish();
    await registry.package("high", version).dependency("low", `=${version}`).publish();
  }
  const app = project(registry).dependency("high", "1").build();
  await app.cog("install").succeeds();
  await registry.yank("low", "1.1.0", "it leaks");
  return { registry, app };
}

test("update, upgrade and outdated all leave a version that needs a yanked one", async () => {
  const { app } = await withYankedLow();

  for (const command of [["update"], ["upgrade"], ["upgrade", "--compatible"], ["update", "low"]]) {
    const copy = app.checkout({ home: app.home });
    await copy.cog(...command).succeeds();
    expect(copy.lockedVersions(), command.join(" ")).toEqual({ high: "1.0.0", low: "1.0.0" });
  }
  // These free `high` alone, so `low` stays locked.
  for (const command of [
    ["update", "high"],
    ["upgrade", "high"],
  ]) {
    await app.cog(...command).succeeds();
    expect(app.lockedVersions()).toEqual({ high: "1.1.0", low: "1.1.0" });
  }
  expect(await app.cog("outdated", "--json").json()).toMatchObject([
    { name: "low", yanked: true, latest: "1.0.0" },
  ]);
  await app.cog("update").succeeds();
  const [high] = await app.cog("outdated", "--json").json();
  expect(high).toMatchObject({ name: "high", compatible: "1.0.0", latest: "1.1.0" });
});

test("the fix for a failed update goes on to update, in the folder that -C named", async () => {
  const { app } = await withYankedLow();
  app.edit("verum.toml", 'high = "1"', 'high = "1.1"');
  const fresh = app.checkout();
  rmSync(join(fresh.folder, "Verum.lock"));

  await app.cog("update", "low").fails("`cog add high@1.0.0 --manifest-only && cog update low`");
  await fresh.cog("lock", "--minimal-versions").fails("&& cog lock --minimal-versions`");
  await fresh
    .run(["-C", "..", "install"], { cwd: "src" })
    .fails(`\`cog -C ${fresh.folder} add high@1.0.0\``);
});

test("upgrade lowers no requirement to end a conflict", async () => {
  const { registry } = await withYankedLow();
  const app = project(registry).dependency("high", "1.1").build();

  await app.cog("upgrade").fails("error[version-conflict]", "yanked");

  expect(app.read("verum.toml")).toContain('high = "1.1"');
});

test("--precise takes a yanked version with a warning, and later installs keep it", async () => {
  const { registry } = await withYankedLow();
  const app = project(registry).dependency("low", "1").build();
  await app.cog("install").succeeds();

  const { stderr } = await app.cog("update", "-p", "low", "--precise", "1.1.0").succeeds();

  expect(stderr).toContain("warning: `low 1.1.0` is yanked (it leaks)");
  await app.checkout().cog("install", "--locked").succeeds();
  expect(app.lockedVersions()).toEqual({ low: "1.1.0" });
});

test("outdated and upgrade do not offer a release that is too new to be taken", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  await registry.package("gears", "2.0.0").publish();
  app.configure('[install]\nminimum-release-age = "1d"');

  expect(await app.cog("outdated", "--json").json()).toEqual([]);
  expect((await app.cog("upgrade").succeeds()).stderr).not.toContain("cog add");
});

test("--precise moves a git cog and its siblings to a commit, and the manifest stays", async () => {
  const both = (version: string) => ({
    ...aCog("gears", version).tree("a"),
    ...aCog("oil", version).tree("b"),
  });
  const repository = new GitRepository(both("1.0.0"));
  const first = repository.head();
  repository.commit(both("1.1.0"));
  const source = { git: repository.url, branch: "trunk" };
  const app = project().dependency("gears", source).dependency("oil", source).build();
  await app.cog("install").succeeds();
  const manifest = app.read("verum.toml");

  await app.cog("update", "gears", "--precise", first.slice(0, 9)).succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "1.0.0", oil: "1.0.0" });
  expect(app.lock().oil!.source).toBe(`git+${repository.url}?branch=trunk#${first}`);
  expect(app.read("verum.toml")).toBe(manifest);
  await app.checkout().cog("install", "--locked").succeeds();
  await app
    .cog("update", "gears", "--precise", "0".repeat(40))
    .fails("error[unknown-git-reference]");
  await app.cog("update", "gears").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.1.0", oil: "1.1.0" });
});

test("lock --minimal-versions takes the oldest unyanked versions, down the whole graph", async () => {
  const registry = await startRegistry();
  const versions = ["1.0.0", "1.1.0", "1.2.0", "1.3.0"];
  for (const version of versions) await registry.package("oil", version).publish();
  for (const version of versions)
    await registry.package("gears", version).dependency("oil", "1.1").publish();
  await registry.yank("oil", "1.1.0");
  const bell = new GitRepository(aCog("bell").tree());
  const app = project(registry)
    .dependency("gears", "1.1")
    .dependency("bell", { git: bell.url })
    .build();
  await app.cog("lock").succeeds();
  bell.commit(aCog("bell", "2.0.0").tree());

  await app.cog("lock", "--minimal-versions").succeeds();
  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ bell: "1.0.0", gears: "1.1.0", oil: "1.2.0" });
});
