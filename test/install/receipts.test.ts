// The store holds bytes by their hash. That a lock's source has those bytes is a fact of its own.

import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { entryOf } from "../store/support.ts";
import { Dag, gateway, useGateways } from "../support/gateway.ts";
import { GitRepository } from "../support/git.ts";
import { front } from "../support/http.ts";
import { aCog, type CogBuilder } from "../support/manifests.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

const gears = (text: string) => aCog("gears").file("src/lib.vr", text);

const PROJECTS: Record<string, (cog: CogBuilder, home?: string) => Promise<App>> = {
  async registry(cog, home) {
    const registry = await startRegistry();
    await registry.package("gears").file("src/lib.vr", cog.files["src/lib.vr"]!).publish();
    return project(registry).dependency("gears", "1").build(home);
  },
  async git(cog, home) {
    return project()
      .dependency("gears", { git: new GitRepository(cog.tree()).url })
      .build(home);
  },
  async ipfs(cog, home) {
    const dag = new Dag();
    const cid = await dag.folder(cog.tree());
    const app = project().dependency("gears", { ipfs: cid.toString() }).build(home);
    rmSync(join(app.home, "config.toml"), { force: true });
    return useGateways(app, await gateway(dag.car()));
  },
};

test.each(Object.entries(PROJECTS))(
  "a lock cannot pass off a stored cog of another %s source as its own",
  async (_kind, projectWith) => {
    const other = await projectWith(gears("theirs"));
    await other.cog("install").succeeds();
    const app = await projectWith(gears("ours"), other.home);
    await app.cog("install").succeeds();
    let lock = app.read("Verum.lock");
    for (const key of ["checksum", "content"])
      lock = lock.replaceAll(app.lock().gears![key]!.slice(7), other.lock().gears![key]!.slice(7));
    app.write({ "Verum.lock": lock });

    await app.cog("install", "--locked").fails("error[checksum-mismatch]");
    removeTree(join(app.home, "cache"));
    await app
      .cog("install", "--frozen")
      .fails("has not vouched", `the store has it from ${other.lock().gears!.source}`);

    expect(app.read("target/cogs/gears/src/lib.vr")).toBe("ours");
  },
);

test("an entry with no receipt is asked for once, and offline costs a warning", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const site = await front(registry);
  const app = project(site).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const withoutCache = async (...flags: string[]) => {
    removeTree(join(app.home, "cache"));
    site.requests.length = 0;
    const { stderr } = await app.cog("install", ...flags).succeeds();
    return { requests: site.requests.map(({ url }) => url), stderr };
  };
  rmSync(join(entryOf(app, "gears"), "receipts"));

  expect((await withoutCache("--frozen")).stderr).toContain(
    "which source vouched for 1 cog (gears)",
  );
  expect((await withoutCache()).requests).toEqual(["/v1/index/gears", "/v1/log/head"]);
  expect(await withoutCache()).toEqual({
    requests: [],
    stderr: "  Up to date 1 cog in target/cogs\n",
  });

  app.edit("Verum.lock", '"maker"', '"other"');
  await app.cog("install", "--frozen").fails("the publisher of `gears 1.0.0` differs");

  rmSync(join(entryOf(app, "gears"), "receipts"));
  site.tamper = () => "<html>";
  await app.cog("install").fails("asked to vouch for `gears`", "--offline");
});

test("a vendor folder fills the store only for an install that succeeds, and attests no identity", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const origin = project(registry).dependency("gears", "1").build();
  await origin.cog("vendor").succeeds();
  const app = origin.checkout();
  const cogs = join(app.home, "store/cog-v1/cogs");

  await app.cog("update", "--dry-run").succeeds();
  await app.cog("tree", "--frozen").succeeds();
  app.configure('[trust]\n"127.0.0.1" = "verified"');
  app.edit("Verum.lock", /^publisher = .*/m, '$&\nidentity = "github.com/maker"');
  removeTree(join(app.home, "cache"));
  await app.cog("install", "--frozen").fails("error[unverified]");

  expect(existsSync(cogs) ? readdirSync(cogs) : []).toEqual([]);
});

test("a vendor folder does not outweigh what this machine knows of the registry", async () => {
  const [ours, theirs] = await Promise.all([
    PROJECTS.registry!(gears("ours")),
    PROJECTS.registry!(gears("theirs")),
  ]);
  await ours.cog("install").succeeds();
  await theirs.cog("vendor").succeeds();
  theirs.edit("Verum.lock", theirs.registry, ours.registry);
  const { registry } = ours;

  await theirs
    .checkout({ registry, home: ours.home })
    .cog("install", "--frozen")
    .fails("error[checksum-mismatch]");
  await theirs
    .checkout({ registry, home: theirs.home })
    .cog("install")
    .fails("error[checksum-mismatch]");
});

test("a vendored commit does not speak for its repository in other projects", async () => {
  const [real, fork] = [
    new GitRepository(gears("ours").tree()),
    new GitRepository(gears("theirs").tree()),
  ];
  const origin = project().dependency("gears", { git: fork.url }).build();
  await origin.cog("vendor").succeeds();
  for (const path of ["verum.toml", "Verum.lock"])
    origin.write({ [path]: origin.read(path).replaceAll(fork.url, real.url) });
  const vendored = origin.checkout();
  const { stderr } = await vendored.cog("install", "--frozen", "-v").succeeds();
  expect(stderr).toContain("Taking gears 1.0.0 from the vendor folder");

  removeTree(join(vendored.folder, "vendor"));

  await vendored.cog("install").fails("error[locked-commit-gone]");
});
