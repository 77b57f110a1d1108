import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";
import { advise, advisory, failedAudit, ids } from "./advisories.ts";

/** Each release is `name version`, then pairs of a dependency and its requirement. */
async function release(registry: Registry, ...releases: string[]): Promise<void> {
  for (const text of releases) {
    const [name, version, ...needs] = text.split(" ");
    const cog = registry.package(name!, version);
    for (let at = 0; at < needs.length; at += 2) cog.dependency(needs[at]!, needs[at + 1]!);
    await cog.publish();
  }
}

test("the lowest safe version is taken, a parent moves only as far as it must, and once", async () => {
  const registry = await startRegistry();
  await release(registry, "gears 1.0.0", "oil 1.0.0", "rust 1.0.0", "clock 1.0.0 gears =1.0.0");
  const app = project(registry).dependency("clock", "1").dependency("oil", "1").build();
  await app.cog("install").succeeds();
  await release(registry, "oil 1.1.0", ...[1, 2, 3, 4, 5].map((patch) => `gears 1.0.${patch}`));
  await release(
    registry,
    "clock 1.1.0 gears =1.0.0",
    "clock 1.2.0 gears 1 rust 1",
    "clock 1.3.0 gears 1",
    "clock 1.4.0 gears 1",
  );
  await registry.yank("gears", "1.0.3");
  await advise(
    registry,
    advisory("A-1", "gears", "1.0.2"),
    advisory("A-2", "gears", "1.0.3", "1.0.2"),
    advisory("A-3", "rust"),
  );

  const report = await app.cog("audit", "--fix", "--json").json();

  expect([ids(report.cleared), report.findings]).toEqual([["A-1"], []]);
  expect(app.lockedVersions()).toEqual({ clock: "1.3.0", gears: "1.0.4", oil: "1.0.0" });
  expect(app.read("target/cogs/gears/src/lib.vr")).toMatch("1.0.4");
  const state = app.state();
  await app.cog("audit", "--fix").succeeds();
  expect(app.state()).toEqual(state);
});

test("what can be fixed is, nothing is downgraded, and the rest says what blocks it", async () => {
  const registry = await startRegistry();
  await release(
    registry,
    "gears 1.0.0",
    "oil 1.0.0",
    "oil 1.1.0",
    "bell 1.0.0",
    "dial 1.0.0",
    "dial 1.1.0",
  );
  const builder = project(registry);
  for (const name of ["gears", "oil", "bell", "dial"]) builder.dependency(name, "1");
  const app = builder.build();
  await app.cog("install").succeeds();
  await release(registry, "gears 2.0.0", "oil 1.2.0", "bell 1.0.1 dial =1.0.0");
  await advise(
    registry,
    advisory("RANGE", "gears", "2.0.0"),
    advisory("NO-FIX", "oil", undefined, "1.1.0"),
    advisory("EASY", "oil", "1.2.0"),
    advisory("DOWN", "bell", "1.0.1"),
  );

  const report = await failedAudit(app, "--fix");

  expect(app.lockedVersions()).toEqual({
    bell: "1.0.0",
    dial: "1.1.0",
    gears: "1.0.0",
    oil: "1.2.0",
  });
  expect(report.findings).toMatchObject([
    { id: "DOWN", blocked: expect.stringMatching(/dial.*would be a downgrade/) },
    {
      id: "RANGE",
      blocked: expect.stringMatching(/`gears 2.0.0` has the fix.*needs `gears \^?1`/),
    },
    { id: "NO-FIX", blocked: "no newer, unyanked release of `oil` is free of it" },
  ]);
  const state = app.state();
  const again = await app.cog("audit", "--fix").fails();
  expect(again.stdout).toMatch("blocked:  no newer");
  expect(app.state()).toEqual(state);
});

test("a fix may drop the flawed cog, and leaves an ignored one alone", async () => {
  const registry = await startRegistry();
  await release(registry, "gears 1.0.0", "oil 1.0.0", "clock 1.0.0 gears 1");
  const app = project(registry).dependency("clock", "1").dependency("oil", "1").build();
  const ignore = '[[audit.ignore]]\nid = "A-2"\nreason = "unused"\nexpires = 2999-01-01\n';
  app.write({ "verum.toml": app.read("verum.toml") + ignore });
  await app.cog("install").succeeds();
  await release(registry, "clock 1.1.0", "clock 1.2.0", "oil 1.0.1");
  await advise(registry, advisory("A-1", "gears"), advisory("A-2", "oil", "1.0.1"));

  await app.cog("audit", "--fix").succeeds();

  expect(app.lockedVersions()).toEqual({ clock: "1.1.0", oil: "1.0.0" });
});

test("a release that the policy refuses blocks its own fix only, in plain words", async () => {
  const registry = await startRegistry();
  await release(registry, "gears 1.0.0");
  await registry.package("oil").set("cog", "verification", "smt").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .dependency("oil", { version: "1", "require-verification": "smt" })
    .build();
  await app.cog("install").succeeds();
  const home = await registry.homeOf("mallory");
  await project(registry, "rust", "1.0.0").build(home).cog("publish").succeeds();
  const key = (await project(registry).build(home).cog("key", "show").succeeds()).stdout.slice(
    0,
    64,
  );
  await app.cog("trust", "add", "github.com/mallory", "blocked", "--key", key).succeeds();
  await release(registry, "gears 1.0.1 rust 1", "gears 1.0.2", "oil 1.0.1");
  await advise(registry, advisory("A-1", "gears", "1.0.1"), advisory("A-2", "oil", "1.0.1"));

  const { stdout } = await app.cog("audit", "--fix").fails();

  expect(app.lockedVersions()).toEqual({ gears: "1.0.2", oil: "1.0.0" });
  expect(stdout).toContain("lacks the verification level `formal`");
  expect(stdout).not.toContain("`@");
});
