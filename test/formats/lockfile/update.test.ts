import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

/** Everything is locked at 1.0.0. The newest clock needs a newer gears, but not a newer oil. */
async function setUp() {
  const registry = await startRegistry();
  for (const name of ["gears", "oil", "bell"]) await registry.package(name).publish();
  await registry.package("clock").dependency("gears", "1").dependency("oil", "1").publish();
  const app = project(registry)
    .dependency("bell", "~1.0.0")
    .dependency("clock", { version: "1.0", features: [] })
    .build();
  await app.cog("install").succeeds();
  for (const name of ["gears", "oil", "bell"]) await registry.package(name, "1.1.0").publish();
  await registry.package("bell", "1.0.5").publish();
  await registry
    .package("clock", "1.1.0")
    .dependency("gears", "1")
    .dependency("oil", "1")
    .publish();
  await registry
    .package("clock", "1.2.0")
    .dependency("gears", "1.1")
    .dependency("oil", "1")
    .publish();
  await registry.package("clock", "2.3.4").publish();
  return { registry, app };
}

test("update NAME takes its newest version, and moves only what that forces", async () => {
  const { app } = await setUp();

  const { stderr } = await app.cog("update", "clock").succeeds();

  expect(stderr).toContain("Updating clock 1.0.0 -> 1.2.0\n    Updating gears 1.0.0 -> 1.1.0\n");
  expect(app.lockedVersions()).toEqual({
    bell: "1.0.0",
    clock: "1.2.0",
    gears: "1.1.0",
    oil: "1.0.0",
  });
  expect(app.read("target/cogs/clock/src/lib.vr")).toBe("// clock 1.2.0\n");
});

test("update moves everything within the manifest; --dry-run only tells", async () => {
  const { app } = await setUp();
  const before = app.state();

  expect((await app.cog("update", "--dry-run").succeeds()).stderr).toContain("oil 1.0.0 -> 1.1.0");
  expect(app.state()).toEqual(before);

  await app.cog("update").succeeds();
  expect(app.lockedVersions()).toEqual({
    bell: "1.0.5",
    clock: "1.2.0",
    gears: "1.1.0",
    oil: "1.1.0",
  });
});

test("--precise goes up or down, within the manifest", async () => {
  const { app } = await setUp();

  await app.cog("update", "clock", "--precise", "1.1.0").succeeds();
  expect(app.lockedVersions()).toMatchObject({ clock: "1.1.0", gears: "1.0.0" });
  expect((await app.cog("update", "clock", "--precise", "1.0.0").succeeds()).stderr).toContain(
    "Downgrading clock 1.1.0 -> 1.0.0",
  );

  const before = app.state();
  await app.cog("update", "clock", "--precise", "2.3.4").fails("2.3.4");
  await app.cog("update", "clock", "--precise", "1.9.0").fails("`clock` has no version 1.9.0");
  await app.cog("update", "clokc").fails("did you mean `clock`?");
  expect((await app.cog("update", "--precise", "1.0.0").finished).code).toBe(2);
  expect(app.state()).toEqual(before);
});

test("upgrade raises requirements, keeping their operator and length", async () => {
  const { app } = await setUp();
  const [careful, manifest] = [app.checkout(), app.read("verum.toml")];

  await careful.cog("upgrade", "--compatible").succeeds();
  await app.cog("upgrade").succeeds();

  expect(careful.read("verum.toml")).toBe(
    manifest.replace("~1.0.0", "~1.0.5").replace('"1.0"', '"1.2"'),
  );
  expect(app.read("verum.toml")).toBe(
    manifest.replace("~1.0.0", "~1.1.0").replace('"1.0"', '"2.3"'),
  );
  expect(app.lockedVersions()).toEqual({ bell: "1.1.0", clock: "2.3.4" });
});

test("upgrade reaches a workspace's shared requirements, and a pinned one only by name", async () => {
  const { registry } = await setUp();
  const member = aCog("api").dependency("clock", { workspace: true }).dependency("bell", "=1.0.0");
  const app = projectOf(
    {
      "verum.toml": '[workspace]\nmembers = ["api"]\n[workspace.dependencies]\nclock = "1"\n',
      ...member.tree("api"),
    },
    registry,
  );

  await app.cog("upgrade").succeeds();
  expect([app.read("verum.toml"), app.read("api/verum.toml")]).toEqual([
    expect.stringContaining('clock = "2"'),
    member.manifest(),
  ]);

  await app.cog("upgrade", "bell").succeeds();
  expect(app.read("api/verum.toml")).toContain('bell = "=1.1.0"');
});

test("outdated gives the newest compatible and the newest of all", async () => {
  const { app } = await setUp();

  expect((await app.cog("outdated").succeeds()).stdout)
    .toBe(`Name   Current  Compatible  Latest  Needed by
bell   1.0.0    1.0.5       1.1.0   app
clock  1.0.0    1.2.0       2.3.4   app
gears  1.0.0    1.1.0       1.1.0   clock
oil    1.0.0    1.1.0       1.1.0   clock
`);
  await app.cog("upgrade").succeeds();
  expect(await app.cog("outdated", "--json").json()).toEqual([]);
});

test("upgrade says when a cog is held back", async () => {
  const { registry, app } = await setUp();
  await registry.package("bell", "2.0.0").dependency("clock", "2").publish();

  expect((await app.cog("upgrade", "bell").succeeds()).stderr).toContain("Holding bell at 1.1.0");

  await app.cog("upgrade", "bell", "clock").succeeds();
  expect(app.lockedVersions()).toEqual({ bell: "2.0.0", clock: "2.3.4" });
});
