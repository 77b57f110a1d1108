import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

async function stocked() {
  const registry = await startRegistry();
  const release = (name: string, version: string, level: string) =>
    registry.package(name, version).set("cog", "verification", level);
  await release("oil", "1.0.0", "portfolio").publish();
  await release("oil", "1.1.0", "runtime").publish();
  await release("bell", "1.0.0", "none").publish();
  const gears = (version: string, level: string) =>
    release("gears", version, level).dependency("bell", { version: "1", optional: true });
  await gears("1.0.0", "smt").dependency("oil", "1").publish();
  await gears("1.1.0", "proof").dependency("oil", "1.1").publish();
  await gears("1.2.0", "static").publish();
  return registry;
}

test("add takes the newest version that meets the level with all its dependencies, and update keeps to it", async () => {
  const app = project(await stocked()).build();

  await app.cog("add", "gears", "--require-verification=smt").succeeds();
  expect(app.read("verum.toml")).toContain(
    'gears = "1.0.0"\n\n[require-verification]\ngears = "smt"',
  );

  for (const args of [["update"], ["upgrade"], ["add", "bell"]]) await app.cog(...args).succeeds();
  expect(app.lockedVersions()).toEqual({ bell: "1.0.0", gears: "1.0.0", oil: "1.0.0" });
  expect((await app.cog("tree", "--json").succeeds()).stdout).not.toContain("@");
});

test("a refusal names the cog and the level that fall short", async () => {
  const app = project(await stocked()).build();
  const before = app.state();

  await app
    .cog("add", "gears@=1.1.0", "--require-verification=smt")
    .fails("requires `formal` of `gears`", "`oil 1.1.0`, which `gears` needs, claims `runtime`");
  await app
    .cog("add", "gears@=1.0.0", "--features=bell", "--require-verification=smt")
    .fails("`bell 1.0.0`", "`none`");
  await app
    .cog("add", "gears", "--require-verification=certified")
    .fails("`gears 1.2.0` claims `static`");
  await app.cog("add", "gears", "--require-verification=smtt").fails("did you mean `smt`?");

  expect(app.state()).toEqual(before);
});

test("a lock that is below a new threshold no longer fits", async () => {
  const app = project(await stocked())
    .dependency("oil", { version: "1" })
    .build();
  await app.cog("install").succeeds();
  app.edit("verum.toml", '"1" }', '"1", require-verification = "static" }');

  await app
    .cog("install", "--locked")
    .fails("error[lock-outdated]", "`oil 1.1.0` claims `runtime`");
  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ oil: "1.0.0" });
});
