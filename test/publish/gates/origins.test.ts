import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

test("a release that would bring one name from two registries is refused", async () => {
  const [here, there] = await Promise.all([startRegistry(), startRegistry()]);
  await here.package("big-gears").publish();
  await there.package("Big_Gears").publish();
  await there.package("clock").dependency("Big_Gears", "1").publish();
  await here.package("dial").dependency("big-gears", "1").publish();
  const home = await here.makersHome();
  const far = { version: "1", registry: there.url };
  const withClock = (name = "watch") => project(here, name, "2.0.0").dependency("clock", far);

  for (const [builder, asker] of [
    [withClock().dependency("big-gears", "1"), "asked for by `watch`"],
    [withClock().dependency("dial", "1", "build_dependencies"), "asked for by `dial`"],
    [withClock("big-gears"), "the cog that is being published"],
  ] as const) {
    await builder
      .build(home)
      .cog("publish")
      .fails("error[two-sources]", `${here.url}: ${asker}`, `${there.url}: asked for by \`clock\``);
  }

  const agreeing = withClock().dependency("big-gears", far);
  await agreeing.dependency("dial", "1", "dev_dependencies").build(home).cog("publish").succeeds();
  const app = project(here).dependency("watch", "2").build();
  await app.cog("install").succeeds();
  expect(app.links()).toHaveLength(3);
});
