import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { TEST_KEY } from "../support/archives.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch } from "../support/scratch.ts";
import { EVERY_KIND, everyKind, pristine, sources } from "../store/support.ts";

const vendored = (app: App, dir = "vendor") => readTree(join(app.folder, dir, "cogs"));

function fileOf(app: App, pattern: RegExp): string {
  return `vendor/cogs/${Object.keys(vendored(app)).find((name) => pattern.test(name))}`;
}

test("every source, feature and dev-dependency installs from a git clone, with an empty home and no network", async () => {
  const { registry, repository, builder, build } = await everyKind();
  for (const name of ["oil", "tests"]) await registry.package(name).publish();
  builder
    .dependency("oil", { version: "1", optional: true })
    .dependency("tests", "1", "dev_dependencies");
  const app = build();
  await app.cog("vendor").succeeds();

  const again = app.checkout();
  again.configure(readFileSync(join(app.home, "config.toml"), "utf8"));
  removeTree(join(again.folder, "vendor"));
  repository.commit({ later: "" });
  repository.git(["tag", "-a", "-m", "unsigned", "v1", "HEAD~"]);
  await again.cog("vendor", "--locked").succeeds();
  expect(vendored(again)).toEqual(vendored(app));

  const files = Object.entries(readTree(app.folder));
  const committed = new GitRepository({
    ...Object.fromEntries(files.map(([path, data]) => [path, Buffer.from(data, "latin1")])),
    ".gitignore": "*.cog\n*.pack\n*.json\n",
    ".gitattributes": "* text eol=crlf\n",
  });
  const clone = new App(scratch(), scratch(), registry.url);
  committed.git(["-c", "core.autocrlf=true", "clone", "--quiet", ".", clone.folder]);
  removeTree(repository.folder);

  await clone.cog("install", "--frozen", "--all-features").succeeds();
  const names = [...EVERY_KIND, "oil", "tests"];
  expect(sources(clone, names)).toEqual(pristine(names));
  expect(readdirSync(join(clone.home, "cache/cog-v1"))).toEqual(["installs", "locks"]);
  await clone.cog("verify").succeeds();
  expect(await clone.checkout().cog("vendor", "--frozen", "--json").json()).toMatchObject({
    written: [],
  });
});

test("a tampered file is refused by name, and a new run restores it", async () => {
  const app = (await everyKind()).build();
  await app.cog("vendor").succeeds();
  const before = vendored(app);
  const tampering: [cog: string, file: RegExp, from: RegExp, to: string][] = [
    ["clock", /^clock.*cog$/, /$/, "x"],
    ["clock", /history/, /"maker"/, '"thief"'],
    ["dial", /pack$/, /dial 1.0.0/, "dial 6.6.6"],
    ["gears", /^gears/, /.{9}$/s, ""],
    ["hand", /tree$/, /hand 1.0.0/, "hand 6.6.6"],
  ];
  const tamper = (victim: App, [, file, from, to]: (typeof tampering)[number]) => {
    const path = fileOf(victim, file);
    const data = readFileSync(join(victim.folder, path), "latin1").replace(from, to);
    victim.write({ [path]: Buffer.from(data, "latin1") });
    return path;
  };
  for (const change of tampering) {
    const victim = app.checkout();
    const path = tamper(victim, change);
    await victim
      .cog("install", "--frozen")
      .fails("error[vendor-mismatch]", `\`${change[0]} `, path);
    expect(victim.links()).toEqual([]);
  }

  const [forged, lacking] = [app.checkout(), app.checkout()];
  forged.edit("Verum.lock", 'publisher = "maker"', 'publisher = "other"');
  await forged.cog("install", "--frozen").fails("not a key of other");
  rmSync(join(lacking.folder, fileOf(app, /history/)));
  await lacking.cog("install", "--frozen").fails("`clock 1.0.0` is not vendored");

  for (const change of tampering) tamper(app, change);
  await app.cog("cache", "clean").succeeds();
  await app.cog("vendor").succeeds();
  expect(vendored(app)).toEqual(before);

  await app.cog("install").succeeds();
  const paths = tampering.map((change) => tamper(app, change));
  const { stdout } = await app.cog("verify").fails("found 5 changes");
  for (const path of paths) expect(stdout).toContain(`${path} is not what the lock names`);
  await app.cog("cache", "clean").succeeds();
  await app.cog("verify", "--repair").succeeds();
  expect(vendored(app)).toEqual(before);
});

test("verify finds a vendor folder that is behind the lock, and repairs it", async () => {
  const registry = await startRegistry();
  for (const name of ["clock", "gears"]) await registry.package(name).publish();
  const app = project(registry).dependency("clock", "1").build();
  await app.cog("vendor").succeeds();
  await app.cog("add", "gears", "--optional").succeeds();

  expect((await app.cog("verify").fails()).stdout).toMatch(/^gears: .*\.cog is missing/);
  await app.cog("verify", "--repair").succeeds();
  await app.checkout().cog("install", "--frozen", "--all-features").succeeds();

  const { stderr } = await app.cog("vendor", "deps").succeeds();
  expect(stderr).toContain("vendor/cogs is no longer used");
});

test("the trust policy judges vendored cogs, by signed tags too", async () => {
  const registry = await startRegistry();
  await registry.package("clock").publish();
  const [repository, key] = [new GitRepository(aCog("dial").tree()), join(scratch(), "key")];
  repository.commit({ second: "" });
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  const signing = ["-c", "gpg.format=ssh", "-c", `user.signingkey=${key}`];
  repository.git([...signing, "tag", "-s", "-m", "v1", "v1"]);
  const app = project(registry)
    .dependency("clock", "1")
    .dependency("dial", { git: repository.url, tag: "v1" })
    .build();
  await app.cog("vendor").succeeds();
  const installWith = (...keys: string[]) => {
    const colleague = app.checkout();
    colleague.configure(`[trust]\n"*" = { level = "verified", keys = ${JSON.stringify(keys)} }`);
    return colleague.cog("install", "--frozen");
  };
  const tagger = readFileSync(`${key}.pub`, "utf8").trim();

  await installWith(tagger, TEST_KEY.publicKey).succeeds();
  await installWith(tagger).fails("error[unverified]", "`clock");
  await installWith(TEST_KEY.publicKey).fails("error[unverified]", "`dial");
});

test("another folder is remembered, loses only our stale files, and is not packed", async () => {
  const registry = await startRegistry();
  for (const name of ["clock", "gears"]) await registry.package(name).publish();
  const app = project(registry).dependency("clock", "1").dependency("gears", "1").build();
  app.write({ "vendor/cogs/mine": "", "deps/.gitignore": "theirs" });
  await app.cog("vendor").fails("error[vendor-blocked]");
  await app.cog("vendor", "deps").succeeds();
  app.write({ "deps/cogs/mine-1.0.0.cog": "mine" });

  expect((await app.cog("remove", "gears").succeeds()).stderr).toContain("run `cog vendor`");
  const { removed } = await app.cog("vendor", "--json").json();

  expect(removed).toEqual([expect.stringMatching(/^gears/), expect.stringMatching(/^gears/)]);
  expect([app.read("deps/cogs/mine-1.0.0.cog"), app.read("deps/.gitignore")]).toEqual([
    "mine",
    "theirs",
  ]);
  await app.checkout().cog("install", "--frozen").succeeds();
  await app.cog("pack", "--out", "app.cog").succeeds();
  expect(execFileSync("tar", ["-tzf", join(app.folder, "app.cog")]).toString()).not.toContain(
    "deps/cogs",
  );

  execFileSync("git", ["init", "--quiet", app.folder]);
  app.write({ ".gitignore": "deps/\n" });
  expect((await app.cog("vendor").succeeds()).stderr).toContain("git ignores");
});
