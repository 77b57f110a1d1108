import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openHome, readLogins } from "../../lib/project/home/index.ts";
import { readInstalled } from "../../lib/store/link/index.ts";
import { readProjectRecord } from "../../lib/store/index.ts";
import { NO_REGISTRY } from "../support/command.ts";
import { projectOf } from "../support/project.ts";
import { readTree } from "../support/scratch.ts";
import { EVERY_KIND, pristine, sources } from "./support.ts";

const sample = (path: string) => join(import.meta.dirname, "../../fixtures/formats", path);
const copy = (path: string, to: string) => cpSync(sample(path), to, { recursive: true });

test("the released lock, store and home formats install with no network", async () => {
  const app = projectOf(readTree(sample("lock-v1")));
  copy("home-v1", app.home);
  copy("store-v1", join(app.home, "store/cog-v1"));

  await app.run(["install", "--frozen"], { env: { VERUM_REGISTRY: undefined } }).succeeds();

  expect(sources(app)).toEqual(pristine());
  expect(await app.cog("verify", "--json").json()).toMatchObject({ ok: true, cogs: EVERY_KIND });
  const released = app.lock();
  await app.run(["install", "--offline"], { env: { VERUM_REGISTRY: undefined } }).succeeds();
  expect(app.lock()).toEqual(released);
  expect(app.read("Verum.lock")).toBe(readTree(sample("lock-v2"))["Verum.lock"]);
  await app.cog("install", "--frozen").succeeds();
  expect((await app.cog("trust", "list").succeeds()).stdout).toContain("git.example.com/*");
});

test("the released settings, logins and records are read whole", () => {
  const home = openHome({ VERUM_HOME: sample("home-v1") });
  const head = "sha256:0c3c03f3c0bd7a73514fd6c08606e270df33de672c8c5ad1011040ac6ff9147c";
  const [record] = readdirSync(sample("store-v1/projects"));

  expect(home.config).toMatchObject({
    registry: NO_REGISTRY,
    mirrors: new Map([[NO_REGISTRY, ["http://127.0.0.1:2"]]]),
    http: { retries: 0 },
  });
  expect([...readLogins(home)]).toEqual([
    [NO_REGISTRY, { token: "sample-token", user: "maker", pin: { root: head, seq: 0, head } }],
  ]);
  expect(readProjectRecord(sample(`store-v1/projects/${record}`))).toBe("/projects/app");
  expect(readInstalled(sample("installed-v1/cogs"))).toEqual({
    placing: "copy",
    names: EVERY_KIND,
  });
});

test("the released vendor format installs, and is written the same today", async () => {
  const app = projectOf(readTree(sample("lock-v1")));
  copy("vendor-v1", join(app.folder, "vendor"));

  await app.cog("install", "--frozen").succeeds();
  expect(sources(app)).toEqual(pristine());
  expect(await app.cog("vendor", "--frozen", "--json").json()).toMatchObject({ written: [] });

  app.write({ "vendor/cogs/cog-vendor.json": '{"format":2}' });
  for (const command of ["install", "vendor"])
    await app.checkout().cog(command, "--frozen").fails("error[vendor-format]", "upgrade cog");
});

test("the released receipts vouch for their entry with no network and no cache", async () => {
  const app = projectOf(readTree(sample("lock-v2")));
  copy("store-v1", join(app.home, "store/cog-v1"));
  copy("receipts-v1", join(app.home, "store/cog-v1/cogs", app.lock().clock!.checksum!.slice(7)));

  const { stderr } = await app.cog("install", "--frozen").succeeds();

  expect(stderr).toContain("vouched for 3 cogs (dial, gears, hand)");
  app.edit("Verum.lock", 'publisher = "maker"', 'publisher = "other"');
  await app.cog("install", "--frozen").fails("the publisher of `clock 1.0.0` differs");
});
