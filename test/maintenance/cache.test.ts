import { spawnSync } from "node:child_process";
import { existsSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { reporter } from "../../cli/output/reporter.ts";
import { removeTree } from "../../lib/base/files/index.ts";
import { Store } from "../../lib/store/index.ts";
import { cog } from "../support/command.ts";
import { serveHttp } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";
import { cachedPath } from "../support/stand-in.ts";
import { entryOf, EVERY_KIND, everyKind, pristine, sources } from "../store/support.ts";

test("prune keeps what existing projects link or lock, and removes the rest", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock", "dial"]) await registry.package(name).publish();
  const home = scratch();
  const store = join(home, "store/cog-v1");
  const inUse = project(registry)
    .dependency("gears", "1")
    .dependency("dial", { version: "1", optional: true })
    .build(home);
  const deleted = project(registry).dependency("gears", "1").dependency("clock", "1").build(home);
  await inUse.cog("install", "--all-features").succeeds();
  await Promise.all([inUse, deleted].map((app) => app.cog("install").succeeds()));
  const [used, unused] = ["a", "b"].map((digit) => `builds/${digit.repeat(64)}`);
  const [running, ended] = [process.pid, spawnSync("git", ["-v"]).pid].map((pid) => `tmp/${pid}-x`);
  for (const folder of [used, unused, running, ended]) writeTree(store, { [`${folder}/f`]: "" });
  writeTree(store, { [`${unused}/.cog-build.json`]: '{"name":"dial","version":"2.0.0"}' });
  inUse.write({ "target/.verum-cache/note": "" });
  symlinkSync(join(store, used!), join(inUse.folder, "target/.verum-cache/gears"));
  const garbage = [
    entryOf(deleted, "clock"),
    join(store, unused!),
    join(store, ended!),
    cachedPath(deleted, "clock"),
  ];
  removeTree(deleted.folder);

  const before = readTree(store);
  const { stdout } = await inUse.cog("cache", "prune", "--dry-run").succeeds();
  const lines = stdout.trimEnd().split("\n");
  expect(lines.map((line) => line.split(/ {2,}/))).toEqual([
    ["cog", "clock 1.0.0", garbage[0]],
    ["build", "dial 2.0.0", garbage[1]],
    ["temporary folder", "-", garbage[2]],
    ["archive for the compiler", "-", garbage[3]],
  ]);
  expect(readTree(store)).toEqual(before);

  const pruned = await inUse.cog("cache", "prune", "--json").json();
  expect(pruned).toMatchObject({ paths: garbage, projects: [inUse.folder] });
  expect(garbage.filter(existsSync)).toEqual([]);
  expect([used, running].map((path) => existsSync(join(store, path!)))).toEqual([true, true]);
  await inUse.cog("install", "--frozen", "--all-features").succeeds();
});

test("size and clean cover store and caches but nothing of the toolchain's, and a project heals", async () => {
  const app = (await everyKind()).build();
  await app.cog("install").succeeds();
  writeTree(app.home, { "store/toolchain": "1", "cache/toolchain": "2" });
  writeTree(app.home, { "store/cog-v1/builds/key/out": "built" });
  const ours = () =>
    Object.entries(readTree(app.home)).filter(([path]) =>
      /^(store|cache)\/cog-v1\/(?!projects)/.test(path),
    );
  const bytes = ours().reduce((sum, [, data]) => sum + data.length, 0);

  expect((await app.cog("cache", "dir").succeeds()).stdout).toBe(`${app.home}/store/cog-v1\n`);
  const size = await app.cog("cache", "size", "--json").json();
  expect(size).toMatchObject({ bytes, cogs: { count: 4 }, builds: { bytes: 5 } });
  expect(await app.cog("cache", "clean", "--json").json()).toEqual(size);

  expect(ours()).toEqual([]);
  expect(Object.keys(readTree(join(app.home, "logs")))).toHaveLength(2);
  expect(readTree(app.home)).toMatchObject({ "store/toolchain": "1", "cache/toolchain": "2" });
  await app.cog("install").succeeds();
  expect(sources(app)).toEqual(pristine());
});

test("a prune waits for an install, and not for one that was killed", async () => {
  const silent = await serveHttp(() => {});
  const app = project(silent).dependency("gears", "1").build();
  const entry = `store/cog-v1/cogs/${"c".repeat(64)}/entry.json`;
  writeTree(app.home, { [entry]: "" });
  const install = app.cog("install");
  await expect.poll(() => silent.requests.length, { timeout: 30_000 }).toBeGreaterThan(0);

  const prune = cog(["cache", "prune"], { home: app.home });
  await prune.prints(/Waiting for commands that use the store/, "stderr");
  await project().build(app.home).cog("install").succeeds();
  expect(existsSync(join(app.home, entry))).toBe(true);

  await install.kill();
  await prune.succeeds();
  expect(existsSync(join(app.home, entry))).toBe(false);
});

test("an install waits for a prune", async () => {
  const app = project().build();
  const install = await new Store(app.home, reporter).whileUnused(async () => {
    const run = app.cog("install");
    await run.prints(/Waiting for `cog cache`/, "stderr");
    expect(existsSync(join(app.folder, "Verum.lock"))).toBe(false);
    return run;
  });
  await install.succeeds();
});

test("a moved project works as it is, and a prune knows it after one install", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").dependency("own", { path: "own" }).build();
  app.write(aCog("own").tree("own"));
  await app.cog("install").succeeds();

  const moved = new App(join(scratch(), "ré pertoire"), app.home, registry.url);
  renameSync(app.folder, moved.folder);
  expect(sources(moved, ["gears", "own"])).toEqual(pristine(["gears", "own"]));
  await moved.cog("install", "--frozen").succeeds();

  const pruned = await moved.cog("cache", "prune", "--json").json();
  expect(pruned).toMatchObject({ projects: [moved.folder], paths: [] });
  await moved.cog("verify").succeeds();
});

test("a project that was absent during a prune is in use again when it is back", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  const other = app.checkout({ home: app.home });
  for (const each of [app, other]) await each.cog("install").succeeds();
  const away = join(scratch(), "away");

  renameSync(app.folder, away);
  await other.cog("cache", "prune").succeeds();
  renameSync(away, app.folder);
  removeTree(other.folder);
  await app.cog("install").succeeds();
  await app.cog("cache", "prune").succeeds();

  expect(sources(app, ["gears"])).toEqual(pristine(["gears"]));
});

test.each(EVERY_KIND)(
  "an install that fetches %s again does not say that it was up to date",
  async (name) => {
    const app = (await everyKind()).build();
    await app.cog("install").succeeds();
    removeTree(entryOf(app, name));
    expect((await app.cog("install").succeeds()).stderr).toContain("Installed 4 cogs");
    expect((await app.cog("install").succeeds()).stderr).toContain("Up to date 4 cogs");
  },
);

test("an install that takes a cog from the vendor folder again does not say that it was up to date", async () => {
  const app = (await everyKind()).build();
  for (const command of ["vendor", "install"]) await app.cog(command).succeeds();
  removeTree(entryOf(app, "clock"));
  expect((await app.cog("install", "--frozen").succeeds()).stderr).toContain("Installed 4 cogs");
});
