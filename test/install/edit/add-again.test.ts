// Adding a cog that the project has already, in one way or another.

import { expect, test } from "vitest";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { workspaceOf } from "../../project/workspace/workspace.ts";

async function stocked() {
  const registry = await startRegistry();
  await registry.package("gears", "1.4.0").feature("fast").feature("quiet").publish();
  return registry;
}

test("a second section takes the source and requirement of the first", async () => {
  const other = await stocked();
  const repo = new GitRepository(aCog("dial").tree());
  const app = project()
    .dependency("gears", { version: "1", registry: other.url, features: ["fast"] })
    .dependency("Bell", { path: "bell" })
    .dependency("dial", { git: repo.url, branch: "trunk" })
    .build();
  app.write(aCog("Bell").tree("bell"));

  await app.cog("add", "gears", "bell", "dial", "--dev").succeeds();

  expect(app.read("verum.toml").split("[dev_dependencies]\n")[1]).toBe(
    `Bell = { path = "bell" }\ndial = { git = "${repo.url}", branch = "trunk" }\ngears = { version = "1", registry = "${other.url}" }\n`,
  );
});

test("another feature leaves the list's comments alone", async () => {
  const manifest = (more: string) =>
    `${aCog("app").manifest()}[dependencies.gears]\nversion = "1"\nfeatures = [\n  'fast', # why\n${more}]\n`;
  const app = projectOf({ "verum.toml": manifest("") }, await stocked());

  await app.cog("add", "gears", "--features", "fast,quiet").succeeds();

  expect(app.read("verum.toml")).toBe(manifest('  "quiet",\n'));
});

test("--no-optional drops the feature items that switched it on", async () => {
  const app = project(await stocked())
    .dependency("gears", { version: "1", optional: true })
    .feature("turn", "dep:gears", "gears/fast")
    .build();

  await app.cog("add", "gears", "--no-optional").succeeds();

  expect(app.read("verum.toml")).toContain('turn = ["gears/fast"]');
  expect(app.links()).toEqual(["gears"]);
});

test("a member gains only the features asked for, and its own choice of default features", async () => {
  const member = aCog("api").dependency("gears", { workspace: true });
  const shared = '[workspace.dependencies]\ngears = { version = "1", features = ["fast"] }\n';
  const app = projectOf(workspaceOf([member], shared), await stocked());
  const add = (...flags: string[]) => app.run(["add", "gears", ...flags], { cwd: "cogs/api" });

  await add("--features", "quiet", "--no-default-features").succeeds();

  expect(app.read("cogs/api/verum.toml")).toContain(
    'gears = { workspace = true, default-features = false, features = ["quiet"] }',
  );
  app.edit("verum.toml", '["fast"]', '["fast"], default-features = false');
  await add("--default-features").succeeds();
  expect(app.read("cogs/api/verum.toml")).toContain("default-features = true");
});

test.each([
  ["a patched cog", true, []],
  ["a repository's other cog from a registry", false, ["--registry"]],
])("adding %s moves no branch", async (_what, isPatched, flags) => {
  const registry = await stocked();
  const repo = new GitRepository({ ...aCog("gears").tree("g"), ...aCog("dial").tree("d") });
  const app = project(registry)
    .dependency("dial", { git: repo.url })
    .dependency("gears", { git: repo.url }, isPatched ? "patch" : "dependencies");
  if (isPatched) app.dependency("user", { path: "user" });
  const built = app.build();
  built.write(aCog("user").dependency("gears", "1").tree("user"));
  await built.cog("install").succeeds();
  const { dial } = built.lock();
  repo.commit({ ...aCog("gears", "1.1.0").tree("g"), ...aCog("dial", "1.1.0").tree("d") });

  await built.cog("add", "gears", ...flags.flatMap((flag) => [flag, registry.url])).succeeds();

  expect(built.lock().dial).toEqual(dial);
  expect(built.lockedVersions().gears).toBe(isPatched ? "1.0.0" : "1.4.0");
});
