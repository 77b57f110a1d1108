import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";

const gears = (version?: string) => aCog("gears", version).tree();
const using = (git: string, more = {}) =>
  project()
    .dependency("gears", { git, ...more })
    .build();

test("a rev, tag, branch or the default branch chooses the commit", async () => {
  const repo = new GitRepository(gears());
  const first = repo.head();
  repo.git(["tag", "--annotate", "--message=one", "v1"]);
  repo.git(["branch", "old/one"]);
  const second = repo.commit(gears("2.0.0"));
  const wanted = [
    { rev: first },
    { rev: first.slice(0, 7) },
    { tag: "v1" },
    { branch: "old/one" },
    {},
  ];

  const commits = wanted.map(async (reference) => {
    const app = using(repo.url, reference);
    await app.cog("install").succeeds();
    return app.lock().gears!.source!.split("#")[1];
  });

  expect(await Promise.all(commits)).toEqual([first, first, first, first, second]);
});

test("a moved branch waits for update, which follows a force-push; a lost commit is explained", async () => {
  const repo = new GitRepository(gears());
  const app = using(repo.url);
  await app.cog("install").succeeds();
  repo.commit(gears("1.1.0"));
  const colleague = app.checkout();
  await colleague.cog("install").succeeds();
  expect(colleague.read("Verum.lock")).toBe(app.read("Verum.lock"));
  await app.cog("update").succeeds();
  const lost = repo.head();
  repo.rewrite(gears("1.2.0"));

  const late = app.checkout();
  await late.cog("install").fails(`${lost} has gone`, "cog update gears");

  for (const each of [app, late]) {
    await each.cog("update", "gears").succeeds();
    expect(each.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.2.0\n");
  }
});

test("the user's insteadOf applies, but not autocrlf, attributes or a hook's variables", async () => {
  const repo = new GitRepository({ ...gears(), ".gitattributes": "*.vr text eol=crlf\n" });
  const [plain, app] = [using(repo.url), using("git@127.0.0.1:gears")];
  writeTree(app.home, {
    ".gitconfig": `[core]\nautocrlf = true\n[url "${repo.url}"]\ninsteadOf = git@127.0.0.1:gears\n`,
  });
  const other = scratch();
  const env = { GIT_DIR: other, GIT_WORK_TREE: other, GIT_OBJECT_DIRECTORY: other };

  await Promise.all([plain.cog("install").succeeds(), app.run(["install"], { env }).succeeds()]);

  expect(app.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");
  expect(app.lock().gears!.content).toBe(plain.lock().gears!.checksum);
  expect(readdirSync(other)).toEqual([]);
});

test("a stored cog needs no git; missing digests are added, and wrong ones refused", async () => {
  const repo = new GitRepository(gears());
  const app = using(repo.url);
  await app.cog("install").succeeds();
  const lock = app.read("Verum.lock");
  repo.commit(gears("1.1.0"));
  removeTree(join(app.home, "cache"));
  const env = { PATH: scratch() };

  await app.checkout({ home: app.home }).run(["install", "--frozen"], { env }).succeeds();
  await app.checkout().run(["install"], { env }).fails("git is not installed");
  app.edit("Verum.lock", /^(checksum|content) .*\n/gm, "");
  await app.cog("install").succeeds();
  expect(app.read("Verum.lock")).toBe(lock);
  app.edit("Verum.lock", /sha256:\w+/g, `sha256:${"0".repeat(64)}`);
  await app.cog("install").fails("differs from the lock's");
});

test("commands share the cache, and mend it when it is damaged", async () => {
  const repo = new GitRepository(gears());
  const app = using(repo.url);
  const twin = app.checkout({ home: app.home });
  await Promise.all([app.cog("install").succeeds(), twin.cog("install").succeeds()]);
  const caches = join(app.home, "cache/cog-v1/git");
  const cache = join(caches, readdirSync(caches)[0]!, "repository.git");

  writeTree(cache, { [`refs/kept/${repo.commit(gears("1.1.0"))}.lock`]: "" });
  await app.cog("update").succeeds();
  writeTree(cache, { HEAD: "" });
  expect((await twin.cog("update").succeeds()).stderr).toContain("damaged");

  expect([app.lockedVersions(), twin.lockedVersions()]).toEqual([
    { gears: "1.1.0" },
    { gears: "1.1.0" },
  ]);
});

test("an unknown or ambiguous reference and an absent repository are named", async () => {
  const repo = new GitRepository(gears());
  const commit = (n: number) =>
    `commit refs/heads/many\ncommitter t <t@example.com> ${n} +0000\ndata 0\n\n`;
  repo.git(["fast-import", "--quiet"], Array.from({ length: 1000 }, (_, n) => commit(n)).join(""));
  const starts = repo
    .git(["rev-list", "many"])
    .split("\n")
    .map((id) => id.slice(0, 4));
  const rev = starts.find((start, index) => starts.indexOf(start) !== index);

  await Promise.all([
    using(repo.url, { branch: "trunc" }).cog("install").fails("no branch `trunc`", "`trunk`"),
    using(repo.url, { tag: "v9" }).cog("install").fails("no tag `v9`"),
    using(repo.url, { rev: "1".repeat(40) })
      .cog("install")
      .fails("no rev"),
    using(repo.url, { rev }).cog("install").fails("several commits"),
    using(`${repo.url}/absent`).cog("install").fails("cannot fetch"),
  ]);
});

test.each([
  ["--version", {}, "like an option"],
  ["ext::true", {}, "helper command"],
  ["ftp://127.0.0.1:1/gears", {}, "protocol"],
  ["ssh://-V/gears", {}, "no valid host"],
  ["../gears", {}, "absolute path"],
  ["https://me:hunter2@127.0.0.1:1/gears", {}, "password"],
  ["http://hunter2@127.0.0.1:1/gears", {}, "password"],
  ["file:///absent", { rev: "--all" }, "not a valid rev"],
  ["file:///absent", { branch: "a:b" }, "not a valid branch"],
])("%s %o is refused before git runs", async (url, reference, problem) => {
  const env = { PATH: scratch() };
  const { stderr } = await using(url, reference).run(["install"], { env }).fails(problem);
  expect(stderr).not.toContain("hunter2");
});

test("a cog from the network may not name a local repository, but a patch may", async () => {
  const local = new GitRepository(aCog("teeth").tree());
  const repo = new GitRepository(aCog("gears").dependency("teeth", { git: local.url }).tree());
  const git = "https://127.0.0.1:1/gears";
  const app = using(git);
  writeTree(app.home, { ".gitconfig": `[url "${repo.url}"]\ninsteadOf = ${git}\n` });
  await app.cog("install").fails("a repository on this machine");

  repo.commit(aCog("gears").dependency("teeth", "1").tree());
  app.edit("verum.toml", /$/, `\n[patch]\nteeth = { git = "${local.url}" }\n`);
  await app.cog("install").succeeds();

  expect(app.lock().teeth!.source).toBe(`git+${local.url}#${local.head()}`);
});

test("the fix updates only the git cog that helps, and is the error's last line", async () => {
  const registry = await startRegistry();
  for (const major of ["1", "2", "3"]) await registry.package("oil", `${major}.0.0`).publish();
  const inner = new GitRepository(aCog("gears").dependency("oil", "1").tree());
  const clock = () => aCog("clock").dependency("gears", { git: inner.url });
  const outer = new GitRepository(clock().tree());
  const app = project(registry).dependency("clock", { git: outer.url }).build();
  await app.cog("install").succeeds();
  outer.commit(clock().dependency("oil", "3").tree());
  expect((await app.cog("add", "oil@2").fails()).stderr).toMatch(
    /hint: to fix it, downgrade .*\n$/,
  );
  inner.commit(aCog("gears").dependency("oil", "2").tree());

  await app.cog("add", "oil@2").fails("run `cog add oil@2 --manifest-only && cog update gears`\n");

  await app.cog("add", "oil@2", "--manifest-only").succeeds();
  await app.cog("update", "gears").succeeds();
});

test("a requirement that the locked commit misses points to `update`, if that would resolve", async () => {
  const repo = new GitRepository(gears());
  const app = using(repo.url, { version: "1" });
  await app.cog("install").succeeds();
  app.edit("verum.toml", 'version = "1"', 'version = "2"');
  const { stderr } = await app.cog("install").fails("the lock holds `gears` at one commit");
  expect(stderr).not.toContain("cog update");
  const commit = repo.commit(gears("2.0.0"));

  await app
    .cog("install")
    .fails("to fix it, take the latest commit of `gears`: run `cog update gears`\n");
  expect(app.read("Verum.lock")).not.toContain(commit);
  await app.cog("update", "gears@2").fails("`gears` is enough");
  await app.cog("update", "gears").succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "2.0.0" });
  app.edit("verum.toml", 'version = "2"', `rev = "${commit}"`);
  await app.cog("install").succeeds();
  await app.cog("update", "gears", "--precise", commit).fails("has a `rev`");
});
