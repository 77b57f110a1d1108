import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

async function setUp() {
  const registry = await startRegistry();
  for (const name of ["oil", "simd_ops", "bell", "checker"]) await registry.package(name).publish();
  await registry
    .package("gears", "1.2.0")
    .dependency("oil", "1")
    .dependency("simd-ops", { version: "1", optional: true })
    .feature("fast", "simd-ops")
    .publish();
  await registry.package("clock").dependency("gears", "~1.2").publish();
  return project(registry)
    .dependency("clock", "1")
    .dependency("gears", "1")
    .dependency("bell", { version: "1", optional: true })
    .dependency("checker", "1", "dev_dependencies")
    .dependency("gears", "<1.5 || 2", "build_dependencies")
    .feature("default", "loud")
    .feature("loud", "dep:bell")
    .feature("quick", "gears/fast")
    .build();
}

test("feature flags choose what is linked, and never change the lock", async () => {
  const app = await setUp();
  await app.cog("lock").succeeds();
  const lock = app.read("Verum.lock");
  const extras = async (...flags: string[]) => {
    await app.cog("install", ...flags).succeeds();
    return app.links().filter((name) => !["clock", "gears", "oil"].includes(name));
  };

  expect(await extras()).toEqual(["bell", "checker"]);
  expect(await extras("--no-default-features", "--no-dev")).toEqual([]);
  expect(await extras("--no-default-features", "--features", "quick")).toEqual([
    "checker",
    "simd_ops",
  ]);
  expect(await extras("--all-features")).toEqual(["bell", "checker", "simd_ops"]);
  expect(app.read("Verum.lock")).toBe(lock);
  await app.cog("install", "--features", "quik").fails("did you mean `quick`?");
});

test("tree and why show the graph from either end", async () => {
  const app = await setUp();

  expect((await app.cog("tree").succeeds()).stdout).toBe(`app 0.1.0
├── bell 1.0.0
├── checker 1.0.0 [dev]
├── clock 1.0.0
│   └── gears 1.2.0
│       └── oil 1.0.0
├── gears 1.2.0 (*)
└── gears 1.2.0 [build] (*)
`);
  expect((await app.cog("why", "SIMD-ops").succeeds()).stdout).toBe(`simd_ops 1.0.0
└── gears 1.2.0 needs simd_ops 1
    ├── app 0.1.0 needs gears 1
    ├── app 0.1.0 [build] needs gears <1.5 || 2
    └── clock 1.0.0 needs gears ~1.2
        └── app 0.1.0 needs clock 1
`);
  expect(await app.cog("tree", "--depth", "0", "--json").json()).toMatchObject([
    { name: "app", children: [] },
  ]);
  await app.cog("why", "oill").fails("did you mean `oil`?");
});

test("metadata gives each dependency's folder and features, and leaves the links alone", async () => {
  const app = await setUp();

  const { members, dependencies } = await app
    .cog("metadata", "--json", "--features", "quick")
    .json();

  const gears = dependencies.find(({ name }: { name: string }) => name === "gears");
  expect(gears).toMatchObject({ version: "1.2.0", features: ["fast", "simd-ops"] });
  expect(readFileSync(join(gears.folder, "src/lib.vr"), "utf8")).toBe("// gears 1.2.0\n");
  expect(members).toMatchObject([
    { name: "app", folder: app.folder, features: ["default", "loud", "quick"] },
  ]);
  expect(app.links()).toEqual([]);
});

test("solve gives a dumped graph the lock's versions, or the same failure", async () => {
  const app = await setUp();
  await app.cog("lock", "--dump-problem", "problem.json").succeeds();
  await app.cog("lock").succeeds();

  expect(await app.cog("solve", "problem.json", "--json").json()).toEqual({
    solvable: true,
    versions: app.lockedVersions(),
  });

  app.edit("verum.toml", 'gears = "1"', 'gears = "1.3"');
  await app.cog("lock", "--dump-problem", "problem.json").succeeds();
  expect((await app.cog("solve", "problem.json", "--json").fails()).stdout).toContain(
    '"solvable":false',
  );
});
