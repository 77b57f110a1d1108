import { readdirSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { contentDigest } from "../../lib/archive/index.ts";
import { removeTree } from "../../lib/base/files/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { submoduleAddress } from "../../lib/sources/git/index.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project } from "../support/project.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

const using = (git: string, name = "gears") => project().dependency(name, { git }).build();
const filesOf = (app: App, name = "gears") => readTree(join(app.folder, `target/cogs/${name}/`));
const beside = ({ folder }: GitRepository) => `../${basename(folder)}`;
const vendored = (app: App) => readTree(join(app.folder, "vendor"));

test.each([
  ["https://host/team/a.git", "../b.git", "https://host/team/b.git"],
  ["https://host/team/a/", "../../other/b", "https://host/other/b"],
  ["https://host:8443/a", "./b", "https://host:8443/a/b"],
  ["https://host", "./b", "https://host/b"],
  ["ssh://git@[::1]:22/team/a", "../b", "ssh://git@[::1]:22/team/b"],
  ["git@host:team/a.git", "../b.git", "git@host:team/b.git"],
  ["git@host:a.git", "../b.git", "git@host:b.git"],
  ["git@host:/srv/a", "../../b", "git@host:/b"],
  ["file:///srv/a", "./../b/", "file:///srv/b"],
  ["/srv/a:b/c", "../d", "/srv/a:b/d"],
  ["/srv/a", "/srv/b", "/srv/b"],
  ["/srv/a", "git@host:b", "git@host:b"],
])("below %s, the submodule %s is at %s", (parent, written, url) => {
  expect(submoduleAddress(parent, written)).toBe(url);
});

test.each([
  ["https://host/a", "../../b", "more `../`"],
  ["git@host:a", "../../b", "more `../`"],
  ["https://host/a", "file:///srv/b", "on this machine"],
  ["git@host:a", "/srv/b", "on this machine"],
  ["/srv/a", "b", "neither a URL"],
  ["/srv/a", "ext::true", "helper command"],
  ["/srv/a", "--version", "like an option"],
  ["/srv/a", "https://me:hunter2@host/b", "password"],
])("below %s, the submodule %s is refused", (parent, written, problem) => {
  expect(() => submoduleAddress(parent, written)).toThrow(problem);
});

test("nested submodules arrive at their recorded commits, from the cache and the vendor folder too", async () => {
  const inner = new GitRepository({ "table.vr": "recorded" });
  const outer = new GitRepository({ "lib.vr": "outer" });
  outer.submodule("deep", beside(inner), inner.head());
  const texts = new GitRepository({ MIT: "terms" });
  const repo = new GitRepository(aCog("gears").tree("gears"));
  symlinkSync("../texts/MIT", join(repo.folder, "gears/LICENSE"));
  repo.submodule("gears/src/outer", outer.url, outer.head());
  repo.submodule("texts", beside(texts), texts.head());
  repo.submodule("gears/private", "../absent", inner.head(), "update = none");
  repo.submodule("unrelated", "../absent", inner.head());
  inner.commit({ "table.vr": "later" });
  const app = using(repo.url);

  const { stderr } = await app.cog("install").succeeds();

  expect(stderr).toMatch(/`gears\/private` is left out.*update = none/);
  const files = filesOf(app);
  expect(files).toMatchObject({
    LICENSE: "terms",
    "src/outer/lib.vr": "outer",
    "src/outer/deep/table.vr": "recorded",
  });

  const caches = join(app.home, "cache/cog-v1/git");
  const modules = join(caches, readdirSync(caches)[0]!, "repository.git/modules");
  writeTree(join(modules, readdirSync(modules)[0]!), { HEAD: "" });
  expect((await app.cog("update").succeeds()).stderr).toContain("damaged");

  for (const gone of [repo, outer, inner, texts]) removeTree(gone.folder);
  removeTree(join(app.home, "store"));
  await app.cog("vendor", "--frozen").succeeds();
  const colleague = app.checkout();
  await colleague.cog("install", "--frozen").succeeds();
  expect(filesOf(colleague)).toEqual(files);
  await colleague.cog("verify").succeeds();
  await colleague.cog("vendor", "--frozen").succeeds();
  expect(vendored(colleague)).toEqual(vendored(app));
});

test("a cog in a submodule is found by its path, and the repository's own cog keeps its name", async () => {
  const inner = new GitRepository({
    ...aCog("teeth").tree(),
    ...aCog("gears", "9.0.0").tree("old"),
  });
  const gears = aCog("gears").dependency("teeth", { path: "third/teeth" });
  const repo = new GitRepository(gears.tree("gears"));
  repo.submodule("gears/third/teeth", beside(inner), inner.head());
  const app = using(repo.url);

  await app.cog("vendor").succeeds();
  const colleague = app.checkout();
  const { stderr } = await colleague.cog("install", "--frozen").succeeds();

  expect(stderr).not.toContain("warning");
  expect(colleague.lockedVersions()).toEqual({ gears: "1.0.0", teeth: "1.0.0" });
  expect(Object.keys(filesOf(colleague)).sort()).toEqual(["src/lib.vr", "verum.toml"]);
  expect(filesOf(colleague, "teeth")["src/lib.vr"]).toBe("// teeth 1.0.0\n");
});

test("a lock whose digest leaves the submodule out still installs, and update takes it in", async () => {
  const inner = new GitRepository({ "table.vr": "table" });
  const repo = new GitRepository(aCog("gears").tree());
  repo.submodule("data", beside(inner), inner.head());
  const app = using(repo.url);
  await app.cog("install").succeeds();
  const [lock, { "data/table.vr": table, ...bare }] = [app.read("Verum.lock"), filesOf(app)];
  const hashed = Object.entries(bare).map(([path, text]) => ({ path, sha256: sha256Hex(text) }));
  const hex = (digest: string) => digest.replace("sha256:", "");
  const withDigest = (digest: string) => {
    const other = app.checkout();
    other.write({ "Verum.lock": lock.replaceAll(hex(app.lock().gears!.checksum!), hex(digest)) });
    return other;
  };
  const [old, unreachable] = [withDigest(contentDigest(hashed)), withDigest(contentDigest(hashed))];

  const { stderr } = await old.cog("install", "--locked").succeeds();
  expect(stderr).toMatch(/submodule `data` is left out.*`cog update gears`/);
  expect(filesOf(old)).toEqual(bare);
  await old.cog("vendor").succeeds();
  await old.checkout().cog("install", "--frozen").succeeds();
  await withDigest("0".repeat(64)).cog("install").fails("differs from the lock's");

  const updated = await old.cog("update", "gears").succeeds();
  expect(updated.stderr.match(/Adding what an older cog left out|run `cog vendor`/g)).toHaveLength(
    2,
  );
  expect(old.read("Verum.lock")).toBe(lock);
  expect(filesOf(old)["data/table.vr"]).toBe(table);
  expect((await old.cog("verify").fails()).stdout).toContain(".pack is not what the lock names");
  await old.checkout().cog("install", "--frozen").fails("lacks a submodule; `cog vendor`");
  await old.cog("vendor").succeeds();

  removeTree(inner.folder);
  await old.checkout().cog("install", "--frozen").succeeds();
  await unreachable.cog("install", "--locked").succeeds();
  await app.checkout().cog("install").fails("submodule `data`", "cannot fetch");
});

test("a submodule is under the address rules and the trust policy, warm as well as cold", async () => {
  const inner = new GitRepository({ "table.vr": "" });
  const repo = new GitRepository(aCog("gears").tree());
  repo.submodule("data", "../../other/data", inner.head());
  const site = "https://127.0.0.1:1";
  const redirect = ({ url }: GitRepository, path: string) =>
    `[url "${url}"]\ninsteadOf = ${site}/${path}\n`;
  const app = using(`${site}/team/gears`);
  const cold = app.checkout();
  for (const { home } of [app, cold])
    writeTree(home, { ".gitconfig": redirect(repo, "team/gears") + redirect(inner, "other/data") });
  await app.cog("install").succeeds();

  const block = '[trust]\n"127.0.0.1/other/*" = "blocked"';
  const warm = app.checkout({ home: app.home });
  cold.configure(block);
  const { stderr } = await cold.cog("install").fails("error[blocked]", `${site}/other/data`);
  expect(stderr).not.toContain(`Fetching ${site}/other`);
  repo.submodule("local", inner.url, inner.head());
  await app.cog("update").fails("error[local-repository]", "submodule `local`");
  warm.configure(block);
  await warm.run(["install", "--frozen"], { env: { PATH: scratch() } }).fails("error[blocked]");
});

test("a lost commit, a broken .gitmodules and too many or too deep submodules are named", async () => {
  const [lost, broken, deep, many] = [1, 2, 3, 4].map(
    () => new GitRepository(aCog("gears").tree()),
  ) as [GitRepository, GitRepository, GitRepository, GitRepository];
  lost.submodule("data", "./", "1".repeat(40));
  broken.submodule("data", "./", broken.head(), "[");
  // Each commit has the one before it as a submodule, and no manifest that would leave it out.
  deep.git(["rm", "--quiet", "verum.toml"]);
  deep.commit({});
  for (let level = 0; level < LIMITS.gitSubmoduleDepth; level++)
    deep.submodule("again", "./", deep.head());
  writeTree(deep.folder, aCog("gears").tree());
  deep.submodule("again", "./", deep.head());
  const [paths, id] = [
    Array.from({ length: LIMITS.gitSubmodules + 1 }, (_, n) => `m${n}`),
    many.head(),
  ];
  many.commit({
    ".gitmodules": paths
      .map((path) => `[submodule "${path}"]\npath = ${path}\nurl = ./\n`)
      .join(""),
  });
  many.git(
    ["update-index", "--index-info"],
    paths.map((path) => `160000 ${id}\t${path}\n`).join(""),
  );
  many.git(["commit", "--message=many"]);

  await Promise.all([
    using(lost.url).cog("install").fails("error[bad-submodule]", "`data`", "1".repeat(40)),
    using(broken.url).cog("install").fails("error[bad-submodule]", ".gitmodules cannot be read"),
    using(deep.url).cog("install").fails(`more than ${LIMITS.gitSubmoduleDepth} deep`),
    using(many.url).cog("install").fails(`more than ${LIMITS.gitSubmodules} submodules`),
  ]);
});
