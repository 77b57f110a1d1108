// Moving a dependency between a registry, git and a folder must not change what is installed.

import { chmodSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

test("a git cog's files are not executable, as a published cog's are not", async () => {
  const repo = new GitRepository(aCog("gears").file("run.sh", "#!/bin/sh\n").tree());
  chmodSync(join(repo.folder, "run.sh"), 0o755);
  repo.commit({});
  const registry = await startRegistry();
  const author = project(registry).build(await registry.makersHome());
  await author.run(["publish"], { cwd: relative(author.folder, repo.folder) }).succeeds();

  for (const source of ["1", { git: repo.url }]) {
    const app = project(registry).dependency("gears", source).build();
    await app.cog("install").succeeds();
    expect(statSync(join(app.folder, "target/cogs/gears/run.sh")).mode & 0o111).toBe(0);
  }
});

test("a dependency's own `[registry] index` does not choose where its needs come from", async () => {
  const [ours, theirs] = await Promise.all([startRegistry(), startRegistry()]);
  await ours.package("oil", "1.0.0").publish();
  await theirs.package("oil", "1.1.0").publish();
  const gears = aCog("gears").dependency("oil", "1").set("registry", "index", theirs.url);

  for (const source of [{ path: "gears" }, { git: new GitRepository(gears.tree()).url }]) {
    const app = project().set("registry", "index", ours.url).dependency("gears", source).build();
    app.write(gears.tree("gears"));
    await app.run(["install"], { env: { VERUM_REGISTRY: "" } }).succeeds();
    expect(app.lockedVersions().oil).toBe("1.0.0");
  }
});
