import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { GitRepository } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { App } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";

test("uncommitted changes stop a publish only if they are to files that ship", async () => {
  const gears = aCog("gears")
    .set("cog", "exclude", ["notes"])
    .file("gone.md", "")
    .file("notes/old.md", "");
  const repository = new GitRepository({
    "verum.toml": '[workspace]\nmembers = ["gears", "oil"]\n',
    ".gitignore": "vbc/\n",
    ...gears.tree("gears"),
    ...aCog("oil").tree("oil"),
  });
  const app = new App(repository.folder, scratch(), (await startRegistry()).url);
  const publish = (...flags: string[]) =>
    app.cog("workspace", "publish", "--all", "--dry-run", ...flags);
  app.write({ "gears/vbc/lib.vbc": "built", "gears/notes/new.md": "", "elsewhere.md": "" });
  rmSync(join(app.folder, "gears/notes/old.md"));
  await publish().succeeds();

  app.write({ "gears/src/lib.vr": "// edited", "gears/src/né w.vr": "", "gears/staged.md": "x" });
  app.edit("oil/verum.toml", "1.0.0", "1.0.1");
  repository.git(["add", "gears/staged.md"]);
  rmSync(join(app.folder, "gears/gone.md"));

  const { stderr } = await publish().fails(
    "`src/lib.vr` is changed",
    "`src/né w.vr` is untracked",
    "`staged.md` is changed",
    "`gone.md` is deleted",
    /oil 1.0.1.*\n.*`verum.toml` is changed/,
    "--allow-dirty",
  );
  expect(stderr).not.toMatch(/lib\.vbc|notes|elsewhere|target/);
  await publish("--allow-dirty").succeeds();
});

test("a file that only the user's own git settings hide would ship, so it stops a publish", async () => {
  const repository = new GitRepository(
    aCog("gears").set("cog", "include", ["/made"]).tree("gears"),
  );
  const registry = await startRegistry();
  const app = new App(join(repository.folder, "gears"), scratch(), registry.url);
  const global = join(writeTree(scratch(), { ignore: ".idea/\n*.vbc\n" }), "ignore");
  repository.git(["config", "core.excludesFile", global]);
  writeTree(repository.folder, { ".git/info/exclude": "notes.md\nmade\ndraft\n" });
  app.write({ "vbc/lib.vbc": "built", "made/table.vr": "" });
  await app.cog("publish", "--dry-run").succeeds();

  app.write({ "notes.md": "private", ".idea/sources.xml": "private" });
  await app
    .cog("publish", "--dry-run")
    .fails("2 shipped files", "`notes.md` is untracked, and no .gitignore", "`.idea/sources.xml`");

  writeTree(repository.folder, { ".gitignore": "notes.md\n.idea\n", ...aCog("oil").tree("draft") });
  await app.cog("publish", "--dry-run").succeeds();
  await cog(["publish", "--dry-run", "--registry", registry.url], {
    cwd: join(repository.folder, "draft"),
  }).succeeds();
});
