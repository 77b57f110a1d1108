import { renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { front } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { App, project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

test("a path is linked live, relative to the manifest that names it, and moves with the project", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  const utils = aCog("utils", "0.1.0-dev")
    .dependency("deep", { path: "../more/deep" })
    .dependency("absent", "1", "dev_dependencies");
  const app = projectOf(
    {
      ...aCog("app").tree(),
      ...utils.tree("libs/utils"),
      ...aCog("deep").dependency("oil", "1").tree("libs/more/deep"),
    },
    registry,
  );

  await app.run(["add", "--path", "../libs/utils"], { cwd: "src" }).succeeds();

  expect(app.read("verum.toml")).toContain('utils = { path = "libs/utils" }');
  expect(app.lock().deep).toEqual({
    name: "deep",
    version: "1.0.0",
    source: "path+libs/more/deep",
    dependencies: ["oil"],
  });
  const moved = new App(join(scratch(), "moved"), app.home, registry.url);
  renameSync(app.folder, moved.folder);
  moved.write({ "libs/utils/src/lib.vr": "edited" });
  expect(moved.read("target/cogs/utils/src/lib.vr")).toBe("edited");
  await moved.cog("install", "--frozen").succeeds();
});

test.each([
  [{ path: "nowhere" }, "there is no verum.toml there"],
  [{ path: "other" }, "the cog there is named `other`"],
  [{ path: "utils", version: "2" }, "utils 2"],
])("the path dependency %j is explained", async (entry, says) => {
  const app = projectOf({
    ...aCog("app").dependency("utils", entry).tree(),
    ...aCog("utils").tree("utils"),
    ...aCog("other").tree("other"),
  });

  await app.cog("install").fails(says);
});

test("two sources for one name show who asked for each, and [patch] settles it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  await registry.package("clock").dependency("gears", "1").publish();
  const root = aCog("app").dependency("clock", "1").dependency("gears", { path: "fork" });
  const app = projectOf({ ...root.tree(), ...aCog("gears", "1.0.1").tree("fork") }, registry);

  await app
    .cog("install")
    .fails(
      "error[two-sources]",
      "path+fork: asked for by `app`",
      `registry+${registry.url}: asked for by \`clock\``,
    );

  app.write(
    root.set("patch", "gears", { path: "fork" }).set("patch", "spare", { path: "fork" }).tree(),
  );
  expect((await app.cog("install").succeeds()).stderr).toContain(
    "the patch for `spare` is not used",
  );
  expect(app.lock().gears).toMatchObject({ version: "1.0.1", source: "path+fork" });
});

test("a dependency can name another registry, and a published cog keeps its address", async () => {
  const [main, work] = await Promise.all([startRegistry(), startRegistry()]);
  await work.package("oil").publish();
  await work.package("gears").dependency("oil", "1").publish();
  await main.package("oil", "1.9.0").publish();
  const clock = project(main, "clock", "1.0.0").build(await main.makersHome());
  await clock.cog("add", "gears", "--registry", "work").fails("no registry is named `work`");
  clock.configure(`[registries.work]\nindex = "${work.url}"`);

  await clock.cog("add", "gears", "--registry", "work").succeeds();
  expect(clock.read("verum.toml")).toContain('gears = { version = "1.0.0", registry = "work" }');
  await clock.cog("publish").succeeds();

  const app = project(main).dependency("clock", "1").build();
  await app.cog("install").succeeds();
  expect(app.lock().oil).toMatchObject({ version: "1.0.0", source: `registry+${work.url}` });
  await app.cog("add", "oil").fails(main.url, work.url, "`gears`", "`app`");

  const moved = await front(work);
  await app.cog("lock", "--move-registry", work.url, moved.url).succeeds();
  await app.checkout().cog("install", "--locked").succeeds();
  expect(moved.requests).not.toEqual([]);
});

test("in a workspace, add uses the shared entry or the member", async () => {
  const app = projectOf({
    "verum.toml":
      '[workspace]\nmembers = ["cogs/*"]\n[workspace.dependencies]\noil = { path = "oil" }\n',
    ...aCog("oil").tree("oil"),
    ...aCog("api").tree("cogs/api"),
    ...aCog("model").tree("cogs/model"),
  });

  await app.run(["add", "oil", "model"], { cwd: "cogs/api" }).succeeds();

  expect(app.read("cogs/api/verum.toml")).toContain(
    'model = { path = "../model" }\noil = { workspace = true }\n',
  );
  expect(app.links()).toEqual(["model", "oil"]);
});

test("add takes a patched cog's version from the patch, and keeps a version when the source changes", async () => {
  const root = aCog("app").set("patch", "gears", { path: "fork" });
  const app = projectOf({ ...root.tree(), ...aCog("gears", "1.1.0").tree("fork") });

  await app.cog("add", "gears").succeeds();
  await app.cog("add", "--path", "fork").succeeds();

  expect(app.read("verum.toml")).toContain('gears = { version = "1.1.0", path = "fork" }');
});

test.each(["crates-io", '"https://cogs.example.com"'])(
  "Cargo's `[patch.%s]` is refused with our form",
  async (registry) => {
    const app = project().build();
    app.write({
      "verum.toml": `${app.read("verum.toml")}[patch.${registry}]\ngears = { path = "g" }\n`,
    });

    await app.cog("install").fails("list them directly under `[patch]`");
  },
);
