import { expect, test } from "vitest";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";

test("an address is one source with or without .git or a last slash", async () => {
  const { url } = new GitRepository(aCog("gears").tree());
  const root = aCog("app")
    .dependency("gears", { git: `${url}/.git` })
    .dependency("utils", { path: "utils" });
  const app = projectOf({
    ...root.tree(),
    ...aCog("utils")
      .dependency("gears", { git: `${url}/` })
      .tree("utils"),
  });

  await app.cog("install").succeeds();

  await app.cog("install", "--frozen").succeeds();
  expect(app.links()).toEqual(["gears", "utils"]);
});

test("of a conflicted lock's two commits, the later is kept", async () => {
  const repository = new GitRepository(aCog("gears").tree());
  const app = project().dependency("gears", { git: repository.url }).build();
  await app.cog("install").succeeds();
  const earlier = app.read("Verum.lock");
  repository.commit({ "src/lib.vr": "later" });
  await app.cog("update").succeeds();
  const later = app.read("Verum.lock");
  repository.commit({ "src/lib.vr": "latest" });

  for (const [ours, theirs] of [
    [earlier, later],
    [later, earlier],
  ]) {
    app.write({ "Verum.lock": `<<<<<<< a\n${ours}=======\n${theirs}>>>>>>> b\n` });
    await app.cog("install").succeeds();
    expect(app.read("Verum.lock")).toBe(later);
  }
});

test("the verum command's lock keeps its commit, although it names no branch", async () => {
  const repository = new GitRepository(aCog("gears").tree());
  const lock = `version = 3\nroot = "app"\n[[package]]\nname = "gears"\nversion = "1.0.0"\nsource = "git+${repository.url}#${repository.head()}"\n`;
  const app = project()
    .dependency("gears", { git: repository.url, branch: "trunk" })
    .file("Verum.lock", lock)
    .build();
  repository.commit({ "src/lib.vr": "later" });

  await app.cog("install").succeeds();

  expect(app.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");
});
