import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GitRepository, LFS_POINTER } from "../../support/git.ts";
import { aCog } from "../../support/manifests.ts";
import { App } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";

/** A clone of `repo`, with git and a dry run of `publish` at hand. */
async function cloneOf(repo: GitRepository, ...flags: string[]) {
  const app = new App(repo.clone(...flags), scratch(), (await startRegistry()).url);
  const git = (...args: string[]) =>
    repo.git(["-C", app.folder, "-c", "protocol.file.allow=always", ...args]);
  return { app, git, publish: (...more: string[]) => app.cog("publish", "--dry-run", ...more) };
}

test("a submodule must be checked out, at its commit and clean, unless none of it ships", async () => {
  const inner = new GitRepository({ "table.vr": "" });
  const outer = new GitRepository({ "lib.vr": "", "gone.vr": "" });
  outer.submodule("deep", inner.url, inner.head());
  const repo = new GitRepository(aCog("gears").set("cog", "exclude", ["notes", "data/**"]).tree());
  repo.submodule("src/outer", outer.url, outer.head(), "ignore = all");
  for (const path of ["notes", "data"]) repo.submodule(path, inner.url, inner.head());
  const { app, git, publish } = await cloneOf(repo);
  const missing = ["error[incomplete-checkout]", "lacks 1 path", "`src/outer` is a submodule"];

  await publish("--allow-dirty").fails(...missing, "git submodule update");
  await app.cog("pack").fails(...missing);
  expect((await app.cog("pack", "--list").succeeds()).stderr).toContain("`src/outer`");
  git("submodule", "update", "--init", "src/outer");
  await publish().fails("`src/outer/deep` is a submodule that is not checked out");
  git("submodule", "update", "--init", "--recursive");
  app.write({ "notes/table.vr": "edited" });
  await publish().succeeds();

  git("-C", "src/outer/deep", "commit", "--allow-empty", "--message=moved");
  app.write({
    "src/outer/lib.vr": "edited",
    "src/outer/private.md": "",
    ".git/modules/src/outer/info/exclude": "private.md\n",
  });
  rmSync(join(app.folder, "src/outer/gone.vr"));
  await publish().fails(
    "`src/outer/deep` is a submodule at another commit",
    "`src/outer/lib.vr` is changed",
    "`src/outer/gone.vr` is deleted",
    "`src/outer/private.md` is untracked",
  );
  await publish("--allow-dirty").succeeds();
  await app.cog("pack").succeeds();
});

test("a copy without .git is refused for its empty submodule and its LFS pointer", async () => {
  const gears = aCog("gears").set("cog", "exclude", ["notes"]);
  const repo = new GitRepository({
    ...gears.tree(),
    "big.bin": LFS_POINTER.replaceAll("\n", "\r\n"),
    "notes/big.bin": LFS_POINTER,
    "about-lfs.md": `A pointer reads:\n${LFS_POINTER}`,
    "sample.txt": LFS_POINTER,
    ".gitattributes": "sample.txt -filter\n",
  });
  repo.submodule("data", repo.url, repo.head(), "update = none");
  const { app, publish } = await cloneOf(repo);
  const named = ["`big.bin` is a Git LFS pointer", "`data` is a submodule"];

  await publish("--allow-dirty").fails("lacks 2 paths", ...named, "git lfs pull");
  const { stderr } = await app.run(["pack"], { env: { PATH: scratch() } }).fails(...named);
  expect(stderr).toContain("git is not installed");
  rmSync(join(app.folder, ".git"), { recursive: true });
  await publish().fails("lacks 3 paths", ...named, "`sample.txt`");
});

test("a sparse checkout, a link as text and marks that blind `git status` are seen", async () => {
  const repo = new GitRepository({
    ...aCog("gears").set("cog", "exclude", ["notes"]).tree(),
    ...aCog("example").tree("example"),
    ".gitattributes": "*.md text eol=crlf\n",
    "data/table.vr": "",
    "notes/a.md": "",
    ...Object.fromEntries(["a", "b", "c", "d"].map((name) => [`${name}.md`, "same\n"])),
  });
  symlinkSync("a.md", join(repo.folder, "LICENSE"));
  repo.commit({});
  const { app, git, publish } = await cloneOf(repo, "--config=core.symlinks=false");
  git("sparse-checkout", "set", "--sparse-index", "src");

  await publish("--allow-dirty").fails(
    "lacks 2 paths",
    "`data/table.vr` is missing, because of a sparse checkout",
    "`LICENSE` is a symbolic link",
  );

  git("config", "core.symlinks", "true");
  git("checkout", "LICENSE");
  git("sparse-checkout", "add", "data");
  await publish().succeeds();
  git("sparse-checkout", "disable");
  git("update-index", "--assume-unchanged", "a.md", "b.md", "LICENSE");
  git("update-index", "--skip-worktree", "c.md", "d.md");
  await publish().succeeds();

  app.write({ "a.md": "else\r\n", "c.md": "else\r\n" });
  rmSync(join(app.folder, "b.md"));
  const { stderr } = await publish().fails(
    "`a.md` is changed, and marked assume-unchanged",
    "`b.md` is deleted, and marked assume-unchanged",
    "`c.md` is changed, and marked skip-worktree",
  );
  expect(stderr).not.toContain("d.md");
  await publish("--allow-dirty").succeeds();
});

test("a member in a submodule answers to its own commit and to the workspace's", async () => {
  const inner = new GitRepository(aCog("gears").dependency("oil", { workspace: true }).tree());
  const repo = new GitRepository({
    "verum.toml": `[workspace]\nmembers = ["cogs/*"]\n[workspace.dependencies]\noil = { path = "cogs/oil", version = "1" }\n`,
    ...aCog("oil").tree("cogs/oil"),
  });
  repo.submodule("cogs/gears", inner.url, inner.head());
  const { app, git } = await cloneOf(repo);
  const publish = () => app.cog("workspace", "publish", "--all", "--dry-run");
  expect((await publish().succeeds()).stderr).toMatch(/`cogs\/gears` .* is not checked out/);
  git("submodule", "update", "--init");
  expect((await publish().succeeds()).stderr).not.toContain("checked out");

  git("-C", "cogs/gears", "commit", "--allow-empty", "--message=moved");
  app.write({ "cogs/gears/src/lib.vr": "// edited" });
  app.edit("verum.toml", '"1"', '"1.0"');
  const { stderr } = await publish().fails(
    "cogs/gears` is a submodule at another commit",
    "`src/lib.vr` is changed",
    "`../../verum.toml` is changed",
  );
  expect(stderr).toContain("found 1 problem");
});

test("a committed file that a .gitignore names is left out with a warning", async () => {
  const cog = aCog("gears").set("cog", "exclude", ["notes"]).file("src/table.gen", "");
  const repo = new GitRepository(cog.file("notes/old.gen", "").tree());
  repo.commit({ ".gitignore": "*.gen\n" });
  const { app, publish } = await cloneOf(repo);

  for (const run of [() => app.cog("pack"), publish])
    expect((await run().succeeds()).stderr).toContain("committed but ignored: `src/table.gen`;");
});

test("a stray file does not pass for a submodule, with or without git", async () => {
  const inner = new GitRepository({ "table.vr": "" });
  const repo = new GitRepository(aCog("gears").tree());
  repo.submodule("src/sub", inner.url, inner.head());
  const { app } = await cloneOf(repo);
  const refuses = () => app.cog("pack").fails("`src/sub` is a submodule that is not checked out");

  app.write({ "src/sub/.DS_Store": "", "src/sub/notes.txt": "" });
  await refuses();
  for (const path of [".git", "src/sub/notes.txt"])
    rmSync(join(app.folder, path), { recursive: true });
  await refuses();
  rmSync(join(app.folder, "src/sub"), { recursive: true });
  await refuses();
});

test("what is not committed cannot keep committed files out", async () => {
  const cog = aCog("gears")
    .file("src/net/m.vr", "")
    .file("data/table", "")
    .set("cog", "exclude", ["old/"]);
  const repo = new GitRepository({ ...cog.file("old/x", "").tree("m"), ".gitignore": "target\n" });
  const { app } = await cloneOf(repo);
  const publish = () => app.run(["publish", "--dry-run"], { cwd: "m" });
  app.write({ ".gitignore": "target\nother\n", "m/old/verum.toml": aCog("old").manifest() });
  await publish().succeeds();

  app.write({ ".gitignore": "target\ndata\n", "m/src/net/verum.toml": aCog("net").manifest() });

  await publish().fails(
    "error[uncommitted-changes]",
    "`../.gitignore` is changed",
    "`src/net/verum.toml` is untracked, and keeps committed files out",
  );
});

test("an exclusion that looks mistaken is named", async () => {
  const exclude = ["notse", "*.{key,txt}", "../gears/n2", "*.log", "absent"];
  const repo = new GitRepository(
    aCog("gears").set("cog", "exclude", exclude).file("notes/a", "").tree(),
  );

  const { stderr } = await (await cloneOf(repo)).app.cog("pack").succeeds();

  expect(stderr.match(/(?<=warning: `).*(?=` in `\[cog\] exclude)/g)).toEqual(exclude.slice(0, 3));
  expect(stderr).toContain("did you mean `notes`?");
});
