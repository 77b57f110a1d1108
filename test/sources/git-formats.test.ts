import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ifExists, removeTree } from "../../lib/base/files/index.ts";
import { GitRepository, LFS_POINTER } from "../support/git.ts";
import { serveHttp } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { readTree, writeTree } from "../support/scratch.ts";

const using = (git: string, more = {}) =>
  project()
    .dependency("gears", { git, ...more })
    .build();

test("a shallow source serves its tags, branches and commits, and the history that it gains", async () => {
  const repo = new GitRepository(aCog("gears").tree());
  const first = repo.head();
  const tip = repo.commit(aCog("gears", "2.0.0").tree());
  repo.git(["tag", "--annotate", "--message=one", "v1"]);
  const shallow = repo.clone("--depth=1");
  const app = using(shallow, { tag: "v1" });

  for (const each of [app, using(shallow), using(shallow, { rev: tip.slice(0, 8) })]) {
    await each.cog("install").succeeds();
    expect(each.lock().gears!.source).toContain(`#${tip}`);
  }
  await app.checkout().cog("vendor", "--locked").succeeds();

  repo.git(["-C", shallow, "fetch", "--quiet", "--unshallow"]);
  app.edit("verum.toml", 'tag = "v1"', `rev = "${first.slice(0, 8)}"`);
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.0.0" });
});

test("a tag of something other than a commit is not called missing", async () => {
  const repo = new GitRepository(aCog("gears").tree());
  repo.git(["tag", "v1", "HEAD^{tree}"]);
  await using(repo.url, { tag: "v1" }).cog("install").fails("not a commit");
});

test("a SHA-256 repository is locked, fetched by id and vendored, with its submodule", async () => {
  const inner = new GitRepository({ "table.vr": "table" }, "--object-format=sha256");
  const repo = new GitRepository(aCog("gears").tree(), "--object-format=sha256");
  const commit = repo.submodule("data", inner.url, inner.head());
  repo.git(["update-server-info"]);
  const site = await serveHttp(({ url }, response) => {
    const file = ifExists(() => readFileSync(join(repo.folder, url!.split("?")[0]!)));
    return response.writeHead(file ? 200 : 404).end(file);
  });
  const app = using(repo.url);

  for (const each of [app, ...[64, 40].map((n) => using(repo.url, { rev: commit.slice(0, n) }))]) {
    await each.cog("lock").succeeds();
    expect(each.lock().gears!.source!.split("#")[1]).toBe(commit);
  }
  // Plain HTTP gets as far as reading the commit.
  await using(`${site.url}/.git`).cog("lock").fails("error[local-repository]");
  const colleague = app.checkout();
  await colleague.cog("vendor", "--locked").succeeds();
  const offline = colleague.checkout();
  await offline.cog("install", "--frozen").succeeds();
  expect(offline.read("target/cogs/gears/data/table.vr")).toBe("table");

  colleague.edit("verum.toml", /^gears.*/m, "");
  const { removed } = await colleague.cog("vendor", "--json").json();
  expect(removed).toEqual([`git-${commit}.pack`]);
});

test("the user's git settings change neither the lock nor the vendored bytes", async () => {
  const inner = new GitRepository({ "né.vr": "table\n".repeat(30_000) });
  const repo = new GitRepository(aCog("gears").tree());
  repo.submodule("data", inner.url, inner.head());
  const [plain, app] = [using(repo.url), using(repo.url)];
  writeTree(app.home, {
    ".gitconfig": `[init]\ndefaultObjectFormat = sha256\ndefaultRefFormat = reftable
[core]\nabbrev = 5\nbigFileThreshold = 1k\ncompression = 9\nsymlinks = false\nignoreCase = true
[color]\nui = always\n[safe]\nbareRepository = explicit\n[protocol]\nversion = 0
[fetch]\npruneTags = true\nunpackLimit = 1\n[pack]\npackSizeLimit = 1m
[submodule]\nrecurse = true\n[submodule "data"]\nupdate = none\nurl = /absent\n`,
  });
  const env = { GIT_DEFAULT_HASH: "sha256", GIT_ICASE_PATHSPECS: "1", GIT_TRACE: "1" };

  await Promise.all([plain.cog("vendor").succeeds(), app.run(["vendor"], { env }).succeeds()]);
  expect(readTree(app.folder)).toEqual(readTree(plain.folder));

  // An earlier release made its cache in whatever format git chose.
  const caches = join(app.home, "cache/cog-v1/git");
  const cache = join(caches, readdirSync(caches)[0]!, "repository.git");
  removeTree(cache);
  execFileSync("git", ["init", "--quiet", "--bare", "--object-format=sha256", cache]);
  await app.cog("update").succeeds();
  expect(app.read("Verum.lock")).toBe(plain.read("Verum.lock"));
});

test("a Git LFS pointer stays one, and is named", async () => {
  const app = using(new GitRepository(aCog("gears").file("big.bin", LFS_POINTER).tree()).url);
  expect((await app.cog("install").succeeds()).stderr).toMatch(/Git LFS pointer.*`big.bin`/);
  expect(app.read("target/cogs/gears/big.bin")).toBe(LFS_POINTER);
});
