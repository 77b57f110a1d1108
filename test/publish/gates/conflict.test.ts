import { expect, test } from "vitest";
import { workspaceOf } from "../../project/workspace/workspace.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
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

test("a fix never gives a member that is named by its path another version", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  await registry.package("oil").dependency("gears", "1").publish();
  const members = [
    aCog("gears", "4.0.0"),
    aCog("clock").dependency("oil", "1").dependency("gears", { path: "../gears" }),
  ];
  const app = projectOf(workspaceOf(members), registry, await registry.makersHome());

  const { stderr } = await app.cog("publish", "--workspace").fails("to fix it, remove `");

  expect(stderr).not.toContain("downgrade");
});
