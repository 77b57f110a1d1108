// An install needs only the cogs that it links.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspaceOf } from "../project/workspace/workspace.ts";
import { Dag, gateway, useGateways } from "../support/gateway.ts";
import { GitRepository } from "../support/git.ts";
import { address } from "../support/http.ts";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

/** A checkout in a new home, whose dev and optional dependencies have all gone out of reach. */
async function stranded() {
  const registry = await startRegistry();
  for (const name of ["gears", "oil", "linter"]) await registry.package(name).publish();
  const other = await address(registry);
  const checker = new GitRepository(aCog("checker").dependency("oil", "1").tree());
  const bell = new GitRepository(aCog("bell").tree());
  const dag = new Dag();
  const cid = await dag.folder(aCog("probe").tree());
  const site = await gateway(dag.car());
  const app = project(registry)
    .dependency("gears", "1")
    .dependency("bell", { git: bell.url, optional: true })
    .dependency("checker", { git: checker.url, version: "1" }, "dev-dependencies")
    .dependency("probe", { ipfs: cid.toString() }, "dev-dependencies")
    .dependency("linter", { version: "1", registry: other.url }, "dev-dependencies")
    .dependency("kit", { path: "kit" }, "dev-dependencies")
    .build();
  app.write(aCog("kit").tree("kit"));
  useGateways(app, site);
  await app.cog("lock").succeeds();
  const copy = app.checkout();
  useGateways(copy, site);
  copy.configure("[http]\nretries = 0");
  for (const folder of [checker.folder, bell.folder, join(copy.folder, "kit")])
    rmSync(folder, { recursive: true });
  other.target = undefined;
  other.requests.length = site.requests.length = 0;
  return { copy, requests: () => [...other.requests, ...site.requests] };
}

test("--locked --no-dev asks no source of a cog that it leaves out, and still checks the lock", async () => {
  const { copy, requests } = await stranded();
  const [manifest, lock] = [copy.read("verum.toml"), copy.read("Verum.lock")];

  const { stderr } = await copy.cog("install", "--locked", "--no-dev").succeeds();

  expect([copy.links(), copy.read("Verum.lock"), requests()]).toEqual([["gears"], lock, []]);
  expect(stderr).not.toMatch(/warning|file:/);
  await copy.cog("tree", "--frozen", "--no-dev").succeeds();
  await copy.cog("verify").succeeds();
  await copy.cog("install", "--locked", "--no-dev", "-F", "bell").fails("cannot take `bell`");
  for (const [from, to, cause] of [
    [/(checker = .*)version = "1"/, '$1version = "2"', "needs `checker` 2, but the lock has 1.0.0"],
    [
      /(checker = .*) }/,
      '$1, tag = "v2" }',
      /needs `checker` from git\+.*tag=v2, but the lock does/,
    ],
    [/checker = .*\n/, "", "`oil` is locked, but no longer needed"],
    [/$/, 'extra = "1"\n', "needs `extra` 1, but the lock does not have it"],
  ] as const) {
    copy.write({ "verum.toml": manifest.replace(from, to) });
    await copy.cog("install", "--locked", "--no-dev").fails("error[lock-outdated]", cause);
  }
});

test("without --locked, an install goes on with a warning, unless the lock must change", async () => {
  const { copy } = await stranded();
  const lock = copy.read("Verum.lock");

  const { stderr } = await copy.cog("install", "--no-dev").succeeds();

  expect(stderr).toContain("this run does not need it");
  expect([copy.links(), copy.read("Verum.lock")]).toEqual([["gears"], lock]);
  copy.edit("verum.toml", "[dependencies]", '[dependencies]\noil = "2"');
  await copy.cog("install", "--no-dev").fails();
  expect(copy.read("Verum.lock")).toBe(lock);
});

async function lockedWorkspace() {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("gears").dependency("oil", "1").publish();
  const bell = new GitRepository(aCog("bell").tree());
  const members = [
    aCog("api").dependency("gears", "1").dependency("kit", { path: "../../kit" }),
    aCog("web").dependency("bell", { git: bell.url }),
  ];
  const app = projectOf({ ...workspaceOf(members), ...aCog("kit").tree("kit") }, registry);
  await app.cog("lock").succeeds();
  const only = (...paths: string[]) =>
    projectOf(Object.fromEntries(paths.map((path) => [path, app.read(path)])), registry);
  return { registry, app, bell, only };
}

test("with only the root's manifest and the lock, an install names the pattern and keeps the lock", async () => {
  const { app, only } = await lockedWorkspace();
  const bare = only("verum.toml", "Verum.lock");

  for (const command of [["install"], ["install", "--locked"], ["lock"], ["update"]])
    await bare.cog(...command).fails(/error\[invalid-workspace\]: `cogs\/\*` .*found no member/);
  bare.edit("verum.toml", /^/, `${aCog("top").manifest()}\n`);
  await bare.cog("add", "oil").fails("found no member", "cog fetch");

  expect(bare.read("Verum.lock")).toBe(app.read("Verum.lock"));
  app.edit("verum.toml", '"cogs/*"', '"cogs/*", "tools/*"');
  const { stderr } = await app.cog("install", "--locked").succeeds();
  expect(stderr).toMatch(/warning: `tools\/\*` .*found no member/);
});

test.each([[["verum.toml", "Verum.lock"]], [["Verum.lock"]]])(
  "fetch fills the store from %j, and an install then needs no network",
  async (files) => {
    const { app, bell, only } = await lockedWorkspace();
    const bare = only(...files);
    const before = bare.state().project;

    const { stderr } = await bare.cog("fetch").succeeds();

    expect(stderr).toContain("Fetched 3 cogs in the store");
    expect(bare.state().project).toEqual(before);
    await bare.cog("cache", "prune").succeeds();
    rmSync(bell.folder, { recursive: true });
    expect((await bare.cog("fetch", "--offline").succeeds()).stderr).toContain("Up to date");
    const whole = app.checkout({ home: bare.home });
    expect((await whole.cog("install", "--frozen").succeeds()).stderr).not.toContain("warning");
    expect(whole.links()).toEqual(["bell", "gears", "kit", "oil"]);
  },
);

test("fetch can leave out a cog that is out of reach", async () => {
  const { bell, only } = await lockedWorkspace();
  const bare = only("Verum.lock");
  rmSync(bell.folder, { recursive: true });

  await bare.cog("fetch", "--exclude", "bel").fails("did you mean `bell`?");
  const { stderr } = await bare.cog("fetch", "--exclude", "bell").succeeds();

  expect(stderr).toContain("Fetched 2 cogs");
});

test("fetch does not take an emptied lock for one with no cogs", async () => {
  await projectOf({ "Verum.lock": "\r\n" }).cog("fetch").fails("error[lock-needed]", "is empty");
});

test("fetch makes an install's checks, and needs a lock", async () => {
  const { app, only } = await lockedWorkspace();
  const bare = only("Verum.lock");
  bare.edit("Verum.lock", app.lock().oil!.content!, `sha256:${"0".repeat(64)}`);

  await bare.cog("fetch").fails("error[checksum-mismatch]");

  expect(Object.keys(bare.state().store).filter((path) => path.includes("tree/"))).toEqual([]);
  await only("verum.toml").cog("fetch").fails("error[lock-needed]");
});
