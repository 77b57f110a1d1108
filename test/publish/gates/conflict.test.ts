import { test } from "vitest";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

test("a release whose dependencies conflict gets a fix with which it is published", async () => {
  const registry = await startRegistry();
  for (const major of ["1", "2"]) {
    await registry.package("oil", `${major}.0.0`).publish();
    await registry.package("gears", `${major}.0.0`).dependency("oil", major).publish();
  }
  const clock = project(registry, "clock", "1.0.0")
    .dependency("gears", "1")
    .dependency("oil", "2")
    .build(await registry.makersHome());

  await clock
    .cog("publish")
    .fails("error[version-conflict]", "to fix it, upgrade `gears` to `2.0.0`");

  clock.edit("verum.toml", 'gears = "1"', 'gears = "2.0.0"');
  await clock.cog("publish").succeeds();
});
