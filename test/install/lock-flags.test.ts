import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

async function lockedApp() {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "2.0.0"]) await registry.package("gears", version).publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("lock").succeeds();
  return { registry, app };
}

test("lock writes the lock that install would, and fetches no archive", async () => {
  const { registry, app } = await lockedApp();
  const installed = project(registry).dependency("gears", "1").build();
  await installed.cog("install").succeeds();

  expect(app.read("Verum.lock")).toBe(installed.read("Verum.lock"));
  expect([app.links(), app.state().store]).toEqual([[], {}]);
});

test("--locked installs from a lock that fits, and refuses a missing one", async () => {
  const { registry, app } = await lockedApp();

  await app.cog("install", "--locked").succeeds();

  expect(app.links()).toEqual(["gears"]);
  await project(registry)
    .build()
    .cog("install", "--locked")
    .fails("error[lock-outdated]", "there is no");
});

test.each([
  ['gears = "2"', "`app` needs `gears` 2, but the lock has 1.0.0"],
  ['gears = "1"\nclock = "1"', "`app` needs `clock` 1, but the lock does not have it"],
  ["", "`gears` is locked, but no longer needed"],
])("--locked refuses a manifest changed to %j", async (line, cause) => {
  const { app } = await lockedApp();
  app.edit("verum.toml", 'gears = "1"', line);
  const before = app.state();

  await app.cog("install", "--locked").fails("error[lock-outdated]", cause);

  expect(app.state()).toEqual(before);
});

test("--frozen works from the store, and names what the store lacks", async () => {
  const { registry, app } = await lockedApp();
  await app.cog("install", "--frozen").fails("gears 1.0.0", "not in the store");
  await app.checkout().cog("install", "--frozen").fails("gears 1.0.0", "not in the store");
  await app.cog("install").succeeds();
  await registry.server.stop();

  const fresh = app.checkout({ home: app.home });
  await fresh.cog("install", "--frozen").succeeds();

  expect(fresh.links()).toEqual(["gears"]);
});

test("--offline resolves a new project among the versions in the store", async () => {
  const { registry, app } = await lockedApp();
  await app.cog("install").succeeds();
  await registry.server.stop();
  const other = project(registry).dependency("gears", ">=1").build(app.home);

  await other.cog("install", "--offline").succeeds();

  expect(other.lockedVersions()).toEqual({ gears: "1.0.0" });
  await other
    .cog("add", "clock", "--offline")
    .fails("error[offline]", "`clock` has not been fetched");
});

test("another registry than the lock's is an error, and is not contacted", async () => {
  const { registry, app } = await lockedApp();

  await app
    .cog("install", "--registry", "http://127.0.0.1:1")
    .fails("error[registry-changed]", registry.url, "--move-registry");
});

test("--locked names an indirect dependency that the lock lacks", async () => {
  const { registry, app } = await lockedApp();
  await registry.package("clock").dependency("gears", "1").publish();
  app.edit("verum.toml", "gears", "clock");
  await app.cog("lock").succeeds();
  app.edit("Verum.lock", /\[\[cog\]\]\nname = "gears"[^]*/, "");

  await app
    .cog("install", "--locked")
    .fails("`clock` needs `gears` 1, but the lock does not have it");
});

test("a cog changes its registry once its entry is out of the lock, as the error says", async () => {
  const { app } = await lockedApp();
  const other = await startRegistry();
  await other.package("gears", "1.5.0").publish();
  await app.cog("add", "gears", "--registry", other.url).fails("delete its entry from the lock");
  app.edit("Verum.lock", /\[\[cog\]\][^]*/, "");

  await app.cog("add", "gears", "--registry", other.url).succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "1.5.0" });
});
