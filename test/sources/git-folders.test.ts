import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project } from "../support/project.ts";
import { readTree } from "../support/scratch.ts";

const using = ({ url }: GitRepository) => project().dependency("clock", { git: url }).build();
const commits = (app: App) => Object.values(app.lock()).map(({ source }) => source!.split("#")[1]);

test("the cogs of a workspace are found by name, stand alone and share one commit", async () => {
  const repo = new GitRepository({
    "verum.toml": `[workspace]\nmembers = ["cogs/*"]\n[workspace.dependencies]\ngears = { path = "cogs/gears" }\n`,
    ...aCog("clock").dependency("gears", { workspace: true }).tree("cogs/clock"),
    ...aCog("gears").tree("cogs/gears"),
    ...aCog("dial").tree("cogs/dial"),
    ...aCog("gears", "9.0.0").tree("cogs/clock/example"),
    "broken/verum.toml": "[",
  });
  const first = repo.head();
  const app = using(repo);
  await app.cog("install").succeeds();
  const files = readTree(join(app.folder, "target/cogs/clock/"));
  expect(Object.keys(files).sort()).toEqual(["src/lib.vr", "verum.toml"]);
  expect(files["verum.toml"]).toContain('gears = { path = "../gears" }');

  const second = repo.commit(aCog("gears", "1.1.0").tree("cogs/gears"));
  await app.cog("add", "dial", "--git", repo.url).succeeds();
  expect(commits(app)).toEqual([first, first, first]);

  await app.cog("update", "gears").succeeds();
  expect(commits(app)).toEqual([second, second, second]);
  expect(app.lockedVersions().gears).toBe("1.1.0");
});

test("add finds the name of a repository's only cog", async () => {
  const repo = new GitRepository(aCog("clock").tree("deep/down"));
  const app = project().build();
  await app.cog("add", "--git", repo.url, "--branch", "trunk").succeeds();
  expect(app.links()).toEqual(["clock"]);
});

test.each([
  ["leaves the repository", aCog("clock").dependency("gears", { path: "../../gears" }).tree("a")],
  ["no cog of that name", aCog("clock").dependency("gears", { path: "gears" }).tree()],
  ["several cogs named", { ...aCog("clock").tree("a"), ...aCog("clock").tree("b") }],
  ["did you mean `clocks`", aCog("clocks").tree()],
])("an unusable layout is explained: %s", async (problem, tree) => {
  await using(new GitRepository(tree)).cog("install").fails(problem);
});

test("links become files, a submodule with no address is left out, and a link to the outside is refused", async () => {
  const repo = new GitRepository({ ...aCog("clock").tree("clock"), "shared/LICENSE": "terms" });
  symlinkSync("../shared", join(repo.folder, "clock/legal"));
  symlinkSync("legal/LICENSE", join(repo.folder, "clock/LICENSE"));
  repo.git(["add", "--all"]);
  repo.git(["update-index", "--add", "--cacheinfo", `160000,${repo.head()},clock/vendor`]);
  repo.git(["commit", "--message=links"]);
  const app = using(repo);

  expect((await app.cog("install").succeeds()).stderr).toContain("submodule `clock/vendor`");
  expect(readTree(join(app.folder, "target/cogs/clock/"))).toMatchObject({
    LICENSE: "terms",
    "legal/LICENSE": "terms",
  });

  symlinkSync("../../elsewhere", join(repo.folder, "clock/out"));
  repo.commit({});
  await app.cog("update").fails("`clock/out` leaves the repository");
});
