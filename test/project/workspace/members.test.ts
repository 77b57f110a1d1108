import { existsSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { workspaceOf } from "./workspace.ts";

test("members are the root cog and what the globs match, minus `exclude`", async () => {
  const root = aCog("top")
    .set("workspace", "members", ["./libs/**", "apps\\*", "old/kept/", "linked"])
    .set("workspace", "exclude", ["libs/draft*", "old"]);
  const app = projectOf({
    ...root.tree(),
    ...aCog("deep").tree("libs/x/deep"),
    ...aCog("draft").tree("libs/drafts/one"),
    ...aCog("built").tree("libs/target/built"),
    ...aCog("tool", "0.2.0").set("cog", "publish", false).tree("apps/tool"),
    ...aCog("kept").tree("old/kept"),
    ...aCog("vendored").tree("vendor/real"),
    "apps/notes/README.md": "no cog",
  });
  symlinkSync("vendor/real", join(app.folder, "linked"));
  const listFrom = (cwd: string) => app.run(["workspace", "list", "--json"], { cwd }).json();

  const members = await listFrom("apps/tool/src");

  expect(members).toEqual([
    { name: "top", version: "1.0.0", path: ".", publish: true },
    { name: "tool", version: "0.2.0", path: "apps/tool", publish: false },
    { name: "deep", version: "1.0.0", path: "libs/x/deep", publish: true },
    { name: "kept", version: "1.0.0", path: "old/kept", publish: true },
    { name: "vendored", version: "1.0.0", path: "vendor/real", publish: true },
  ]);
  expect(await listFrom("linked")).toEqual(members);
  expect(await listFrom("libs/drafts/one")).toMatchObject([{ name: "draft", path: "." }]);
  const { stdout } = await app.cog("workspace", "list").succeeds();
  expect(stdout).toMatch(/^tool +0\.2\.0 +apps\/tool +\(publish = false\)$/m);
});

test("members share one lock, and inherit from `[workspace.dependencies]`", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry
    .package("gears", "1.2.0")
    .dependency("oil", { version: "1", optional: true })
    .feature("slick", "dep:oil")
    .publish();
  await registry.package("gears", "2.0.0").publish();
  const api = aCog("api")
    .dependency("gears", { workspace: true, features: ["slick"] })
    .dependency("base", { workspace: true });
  const shared =
    '[workspace.dependencies]\ngears = "1"\nbase = { path = "cogs/base" }\nunused = "9"\n';
  const app = projectOf(
    workspaceOf([api, aCog("base").dependency("gears", "*")], shared),
    registry,
  );

  await app.run(["install"], { cwd: "cogs/api/src" }).succeeds();

  expect(app.lockedVersions()).toMatchObject({ gears: "1.2.0", oil: "1.0.0" });
  expect(existsSync(join(app.folder, "cogs/api/Verum.lock"))).toBe(false);
  expect(realpathSync(join(app.folder, "target/cogs/base"))).toBe(
    realpathSync(join(app.folder, "cogs/base")),
  );
  await app.checkout().cog("install", "--locked").succeeds();
});

test.each([
  [
    "two members of one name",
    { ...workspaceOf([aCog("a-b")]), ...aCog("A_b").tree("cogs/twin") },
    "two workspace members",
  ],
  [
    "a missing member",
    { "verum.toml": '[workspace]\nmembers = ["gone"]\n' },
    "`gone` has no verum.toml",
  ],
  [
    "a workspace in a workspace",
    workspaceOf([aCog("a").set("workspace", "members", [])]),
    "cannot be a workspace",
  ],
  [
    "an undefined shared dependency",
    workspaceOf([aCog("a").dependency("b", { workspace: true })]),
    "does not define it",
  ],
  [
    "a member's own registry for a shared dependency",
    workspaceOf([aCog("a").dependency("b", { workspace: true, registry: "corp" })]),
    "takes its registry from the workspace",
  ],
])("install refuses %s", async (_case, tree, message) => {
  await projectOf(tree).cog("install").fails(message);
});
