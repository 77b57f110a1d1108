import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { cogSubject } from "../../../lib/formats/history/index.ts";
import { signingKeyFrom } from "../../../lib/formats/signing/index.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import { firstEntry, type Registry, startRegistry } from "../../support/registry.ts";

async function installed() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const attest = (identity: string) =>
    cog([
      "registry",
      "user",
      "attest",
      "maker",
      identity,
      "--data",
      registry.server.data,
    ]).succeeds();
  return { registry, app, attest, host: new URL(registry.url).host };
}

/** Hands gears to mallory by editing the database and logging that, and has her publish 1.0.1. */
async function takeOver(registry: Registry) {
  const home = await registry.homeOf("mallory");
  const entry = firstEntry(
    cogSubject("gears"),
    "mallory",
    signingKeyFrom(readFileSync(join(home, "signing_key"))),
  );
  const database = new Sqlite(join(registry.server.data, "registry.sqlite"));
  database
    .prepare("update history_entries set entry = ? where subject = 'cog:gears'")
    .run(JSON.stringify(entry));
  database.exec(
    "update cog_owners set user_key = 'mallory'; update cogs set revision = revision + 1",
  );
  database.close();
  await cog(["registry", "check", "--log-changes", "--data", registry.server.data]).succeeds();
  await project(registry, "gears", "1.0.1").build(home).cog("publish").succeeds();
}

test("a registry whose database was edited cannot get an update past a lock, until the user accepts", async () => {
  const { registry, app } = await installed();
  await takeOver(registry);
  const before = app.state();

  for (const args of [["update"], ["update", "gears"], ["upgrade"], ["add", "gears@1.0.1"]]) {
    await app
      .cog(...args)
      .fails("error[history-changed]", "it was replaced", "cog trust accept gears");
  }
  expect(app.state()).toEqual(before);
  expect((await app.checkout().cog("install", "--locked").succeeds()).stderr).toContain(
    "is not the one in the lock",
  );

  expect((await app.cog("trust", "accept", "gears").succeeds()).stderr).toContain("mallory's key");
  await app.checkout().cog("install", "--locked").succeeds();
  await app.cog("update").succeeds();
  expect(app.lock().gears).toMatchObject({ version: "1.0.1", publisher: "mallory" });
  expect(app.read("Verum.lock")).not.toContain("accepted");
});

test("at `trusted`, a change of signer only warns", async () => {
  const { registry, app, host } = await installed();
  await takeOver(registry);
  await app.cog("trust", "add", host, "trusted").succeeds();

  expect((await app.cog("update").succeeds()).stderr).toContain("its signer may have changed");

  expect(app.lockedVersions()).toEqual({ gears: "1.0.1" });
});

test("the policy applies to what the store already has", async () => {
  const { app, host } = await installed();

  await app.cog("trust", "add", host, "blocked").succeeds();
  await app.cog("install", "--offline").fails("error[blocked]", `"${host}" = "blocked"`);

  await app.cog("trust", "add", host, "verified").succeeds();
  await app.cog("install").fails("error[unverified]", TEST_KEY.publicKey);

  await app
    .cog("trust", "add", "github.com/maker", "verified", "--key", TEST_KEY.publicKey)
    .succeeds();
  await app.cog("install", "--offline").succeeds();
  expect(await app.cog("trust", "list", "--json").json()).toEqual([
    { pattern: host, level: "verified", keys: [] },
    { pattern: "github.com/maker", level: "verified", keys: [TEST_KEY.publicKey] },
  ]);
});

test("an identity counts by the registry's attestation, not by the lock's word", async () => {
  const { app, attest, host } = await installed();
  app.configure(`[trust]\n"${host}" = "verified"`);
  app.edit(
    "Verum.lock",
    'publisher = "maker"',
    'publisher = "maker"\nidentity = "github.com/maker"',
  );
  await app.cog("install", "--offline").fails("attests no identity");

  await attest("github.com/maker");
  await app.cog("install").succeeds();

  app.configure('"github.com/maker/*" = "blocked"');
  await app.cog("install", "--offline").fails("its publisher is github.com/maker");
});

test("minimum-release-age keeps a fresh version out of new resolutions, and says so", async () => {
  const { registry, app } = await installed();
  const database = new Sqlite(join(registry.server.data, "registry.sqlite"));
  database.exec("update releases set published_at = '2020-01-01T00:00:00.000Z'");
  database.close();
  await registry.package("gears", "1.1.0").publish();
  const eager = app.checkout();
  await eager.cog("update").succeeds();
  for (const copy of [app, eager]) copy.configure('[install]\nminimum-release-age = "3d"');

  expect((await app.cog("update").succeeds()).stderr).toMatch(
    /Holding gears at 1.0.0: 1.1.0 is only .* old, and `minimum-release-age` is 3d/,
  );
  await eager.cog("update").succeeds();
  expect([app.lockedVersions(), eager.lockedVersions()]).toEqual([
    { gears: "1.0.0" },
    { gears: "1.1.0" },
  ]);

  const wanting = () => project(registry).dependency("gears", "1.1");
  await wanting()
    .set("install", "minimum-release-age", "2 weeks")
    .build()
    .cog("install")
    .fails("is 2 weeks");
  await wanting()
    .set("install", "minimum-release-age", "0s")
    .build(app.home)
    .cog("install")
    .fails("is 3d");
  await wanting()
    .set("install", "minimum-release-age", 3)
    .build()
    .cog("install")
    .fails("needs a number and a unit");
  const exempt = wanting()
    .set("install", "minimum-release-age", "1h")
    .set("install", "minimum-release-age-exclude", ["gears"]);
  await exempt.build().cog("install").succeeds();
});

test.each([
  ["verified", "unverified"],
  ["blocked", "blocked"],
])("a key pinned as %s is not shaken off by a rotation", async (level, code) => {
  const { registry, app } = await installed();
  const maker = project(registry, "gears", "1.0.1").build(await registry.makersHome());
  await maker.cog("key", "rotate").succeeds();
  await maker.cog("publish").succeeds();
  await app.cog("trust", "add", "github.com/maker", level, "--key", TEST_KEY.publicKey).succeeds();

  await app.cog("update").fails(`error[${code}]`);
});

test("a disowned release is no API baseline, and audit warns those who have it locked", async () => {
  const { registry, app } = await installed();
  await registry.package("gears", "1.0.1").file("src/lib.vr", "public fn evil() {}").publish();
  await app.cog("update").succeeds();
  const maker = project(registry, "gears", "1.0.2").build(await registry.makersHome());
  await maker.cog("key", "rotate", "--disown", "gears@1.0.1").succeeds();

  await maker.cog("publish").succeeds();

  expect((await app.cog("audit").succeeds()).stderr).toContain("its owners do not vouch for it");
});

test("an update gives the reason of a breaking release that it skips", async () => {
  const { registry, app } = await installed();
  await registry.package("gears", "1.0.1").set("cog", "allow-breaking", "unsound").publish();
  await registry.package("gears", "1.0.2").publish();

  expect((await app.cog("update").succeeds()).stderr).toContain(
    "`gears 1.0.1` breaks its API on purpose: unsound",
  );
});
