// With the registry down, a mirror tries each lie: against a registry with a log, and against one without.

import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { removeTree } from "../../../lib/base/files/index.ts";
import { cogSubject, signEntry } from "../../../lib/formats/history/index.ts";
import { attachProofs, detachProofs } from "../../../lib/formats/log/index.ts";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { advise, advisory, failedAudit, ids } from "../../maintenance/audit/advisories.ts";
import { relay } from "../../registry-server/distribution/relay.ts";
import { operator } from "../../registry-server/operation/data.ts";
import { enrolled } from "../../registry-server/routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { address } from "../../support/http.ts";
import { exportOf, useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, writeTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

async function setUp(hasLog: boolean) {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const main = await address(hasLog ? registry : await relay(registry, { hasLog }));
  const mirror = await exportOf(registry);
  const app = useMirrors(project(main).dependency("gears", "1").build(), [mirror]);
  /** Another project of the same user, for which `gears` is new. */
  const newProject = () => project(main).dependency("gears", "1").build(app.home);
  const outage = () => (main.target = undefined);
  return { registry, mirror, app, newProject, outage };
}

describe.each([
  ["with a log", true],
  ["without one", false],
])("a mirror of a registry %s", (_name, hasLog) => {
  const refusal = hasLog
    ? "not proved by the registry's log"
    : "does not continue what this home has seen";

  test("cannot put in another publisher's cog on first use", async () => {
    const { mirror, app, newProject, outage } = await setUp(hasLog);
    await app.cog("install").succeeds();
    const server = await serve();
    await (await enrolled(server, "mallory")).publishes("gears", "1.0.1");
    cpSync(join((await exportOf({ server })).folder, "v1"), join(mirror.folder, "v1"), {
      recursive: true,
    });
    outage();

    await newProject().cog("install").fails(refusal);
    mirror.write("index/gears", detachProofs(mirror.read("index/gears")).body);
    await newProject().cog("install").fails(refusal);
  });

  test("cannot append a reset of its own", async () => {
    const { mirror, app, newProject, outage } = await setUp(hasLog);
    await app.cog("install").succeeds();
    const key = generateSigningKey();
    mirror.edit("index/gears", (index) => {
      const keeps = index.versions.map(({ content }) => content);
      const reset = { action: "reset", owner: "maker", keys: [key.publicKey], keeps } as const;
      return {
        ...index,
        history: [...index.history, signEntry(cogSubject("gears"), index.history, reset, key)],
      };
    });
    outage();

    await newProject().cog("install").fails(refusal);
  });

  test("cannot make up an identity", async () => {
    const { mirror, app, newProject, outage } = await setUp(hasLog);
    await app.cog("install").succeeds();
    mirror.edit("index/gears", (index) => ({
      ...index,
      identities: [{ owner: "maker", identity: "github.com/alice" }],
    }));
    app.configure('[trust]\n"127.0.0.1" = "verified"');
    outage();

    await newProject().cog("install").fails(refusal);
    await app.cog("install").fails("error[unverified]");
    await app.cog("cache", "clean").succeeds();
    await newProject()
      .cog("install")
      .fails(hasLog ? refusal : "error[unverified]");
  });

  test.each(["release", "yank", "revocation"])(
    "cannot undo a %s that the home has seen",
    async (change) => {
      const { registry, mirror, app, newProject, outage } = await setUp(hasLog);
      await registry.package("gears", "1.1.0").publish();
      if (change !== "release") await mirror.renew();
      if (change === "yank") await registry.yank("gears", "1.1.0");
      const maker = project(registry).build(await registry.makersHome());
      if (change === "revocation")
        await maker.cog("key", "rotate", "--disown", "gears@1.1.0").succeeds();
      await app.cog("install").succeeds();
      const before = app.state();
      outage();

      await app.cog("update").fails("does not continue what this home has seen");
      await newProject().cog("install").fails("does not continue what this home has seen");

      expect(app.lockedVersions()).toEqual({ gears: change === "release" ? "1.1.0" : "1.0.0" });
      expect(app.state()).toEqual(before);
      if (!hasLog) return;
      await app.cog("cache", "clean").succeeds();
      await app.cog("update").fails("does not continue what this home has seen");
    },
  );

  test("cannot hide an advisory, nor replace the offline copy", async () => {
    const { registry, mirror, app, outage } = await setUp(hasLog);
    await advise(registry, advisory("VSA-1", "gears"));
    await app.cog("install").succeeds();
    await failedAudit(app);
    const saved = readTree(join(app.home, "advisories"));
    outage();

    const old = await app
      .cog("audit")
      .fails(hasLog ? "older than what this home has seen" : "nothing proves");
    await mirror.renew();
    mirror.edit("advisories", (list) => ({ ...list, advisories: [] }));
    const emptied = await app.cog("audit").fails(hasLog ? refusal : "nothing proves");

    for (const { stdout } of [old, emptied]) expect(stdout).toMatch(hasLog ? /^$/ : /^VSA-1/);
    expect(readTree(join(app.home, "advisories"))).toEqual(saved);
    expect(ids((await failedAudit(app, "--offline")).findings)).toEqual(["VSA-1"]);
  });
});

test("a mirror cannot pass an old entry off under the newest checkpoint", async () => {
  const { registry, mirror, app, outage } = await setUp(true);
  const old = detachProofs(mirror.read("index/gears"));
  await registry.yank("gears", "1.0.0");
  await mirror.renew();
  const [fresh] = detachProofs(mirror.read("index/gears")).proofs;
  // The tree is the advisories, the release and the yank, so anyone can make this true proof of inclusion.
  const tile = Buffer.from(readTree(mirror.folder)["v1/log/tile/0/000.p/3"]!, "latin1");
  const inclusion = Buffer.concat([tile.subarray(0, 32), tile.subarray(64)]).toString("base64");
  mirror.write(
    "index/gears",
    attachProofs({
      body: old.body,
      proofs: [{ ...fresh!, leaves: old.proofs[0]!.leaves, inclusion }],
    }),
  );
  await app.cog("log", "verify").succeeds();
  outage();

  await app.cog("install").fails("the registry did not sign that it was the latest");
});

test("a lying mirror is named even when the next one is honest", async () => {
  const { registry, mirror, app, outage } = await setUp(true);
  await app.cog("log", "verify").succeeds();
  mirror.edit("index/gears", (index) => ({ ...index, versions: [] }));
  useMirrors(app, [mirror, await exportOf(registry)]);
  outage();

  const { stderr } = await app.cog("install").succeeds();

  expect(stderr).toContain(`the mirror ${mirror.url} was skipped: the reply is not proved`);
  expect(app.lock().gears).toMatchObject({ signer: TEST_KEY.publicKey });
});

test.each([
  ["log", "watch", "gears"],
  ["owner", "list", "gears"],
  ["key", "rotate", "--disown", "gears@1.0.0"],
])("a mirror cannot undo what `%s %s` has seen or done", async (...command) => {
  const { registry, app, newProject, outage } = await setUp(true);
  writeTree(app.home, { signing_key: TEST_KEY.exportSeed() });
  await app.run(["login"], { stdin: registry.token }).succeeds();
  await app.cog("install").succeeds();
  if (command[0] !== "key") await registry.yank("gears", "1.0.0");
  await app.cog(...command).succeeds();
  outage();

  await newProject().cog("install").fails("does not continue what this home has seen");
});

test("a mirror cannot bring back a take-down, even for a lock and with only the cache left", async () => {
  const { registry, app, outage } = await setUp(true);
  await app.cog("lock").succeeds();
  await operator(
    "take-down",
    registry.server.data,
    "gears@1.0.0",
    "--reason",
    "malware",
  ).succeeds();
  await app.cog("info", "gears").finished;
  outage();

  await app.cog("install", "--locked").fails("does not continue what this home has seen");
  removeTree(join(app.home, "logs"));
  await app.cog("install", "--locked").fails("does not continue what this home has seen");
});

test("a key that was reset proves nothing, and one that was rotated attests nothing", async () => {
  const { registry, mirror, app, outage } = await setUp(true);
  const { data } = registry.server;
  await operator("user", data, "attest", "maker", "github.com/maker").succeeds();
  await mirror.renew();
  await app.cog("lock").succeeds();
  const other = useMirrors(app.checkout(), [mirror]);
  await operator("log-key", data, "rotate").succeeds();
  await app.cog("log", "verify").succeeds();
  const key = (await operator("log-key", data, "reset").succeeds()).stdout.trim();
  await other.cog("log", "accept", key).succeeds();
  await app.cog("cache", "clean").succeeds();
  app.configure('[trust]\n"127.0.0.1" = "verified"');
  outage();

  await app.cog("install").fails("error[unverified]");
  await other.cog("install").fails("another key than the pinned one");
});
