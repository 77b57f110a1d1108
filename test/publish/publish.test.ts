import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree } from "../support/scratch.ts";

test("a published cog installs into an empty home, byte for byte", async () => {
  const registry = await startRegistry();
  const bytecode = Buffer.from([0, 255, 13, 10, 128]);
  const gears = project(registry, "gears", "1.0.0")
    .file("vbc/lib.vbc", bytecode)
    .build(await registry.homeOf("alice"));

  await gears.cog("publish").succeeds();
  const app = project(registry).build();
  await app.cog("add", "gears").succeeds();

  expect(readTree(`${app.folder}/target/cogs/gears/`)).toMatchObject({
    "src/lib.vr": "// gears 1.0.0\n",
    "vbc/lib.vbc": bytecode.toString("latin1"),
  });
  expect(app.lock().gears).toMatchObject({ version: "1.0.0", publisher: "alice" });
});

test("--dry-run needs no login and uploads nothing", async () => {
  const registry = await startRegistry();
  const gears = project(registry, "gears").build();

  await gears.cog("publish", "--dry-run").succeeds();

  expect((await fetch(`${registry.url}/v1/index/gears`)).status).toBe(404);
  await gears.cog("publish").fails("not logged in", `cog login --registry ${registry.url}`);
});

test.each([[[]], [["--dry-run"]]])(
  "publish %j names a taken version and every missing dependency at once",
  async (flags) => {
    const registry = await startRegistry();
    await registry.package("gears").publish();
    await registry.package("oil").publish();
    const gears = project(registry, "gears", "1.0.0+again")
      .dependency("oil", "2")
      .dependency("cams", "1")
      .dependency("stdlib", "0.1")
      .build(await registry.makersHome());

    await gears.cog("publish", ...flags).fails("1.0.0 is already published", "oil", "cams");
  },
);

test("only a cog's owner publishes it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const takeover = project(registry, "gears", "1.0.1").build(await registry.homeOf("mallory"));

  await takeover.cog("publish").fails("owner");
});

test("toolchain names and private cogs are not published", async () => {
  const registry = await startRegistry();
  const home = await registry.makersHome();

  await project(registry, "Core").build(home).cog("publish").fails("comes with the toolchain");
  await project(registry)
    .set("cog", "publish", false)
    .build(home)
    .cog("publish")
    .fails("publish = false");
});
