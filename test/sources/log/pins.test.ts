import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  type LogKey,
  openCheckpoint,
  unpackHashes,
  verifyConsistency,
} from "../../../lib/formats/log/index.ts";
import { relay } from "../../registry-server/distribution/relay.ts";
import { operator } from "../../registry-server/operation/data.ts";
import { address, serveHttp } from "../../support/http.ts";
import { exportOf, logKeyOf, restoredCopy, useMirrors } from "../../support/log.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

async function installed() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const main = await address(registry);
  const app = project(main).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  return { registry, main, app, key: (await logKeyOf(registry)) as LogKey };
}

async function impostor() {
  const other = await startRegistry();
  await other.package("gears").publish();
  return other;
}

const folderIn = (stderr: string) => /saved in (\S+)/.exec(stderr)![1]!;

const checkpointsIn = (stderr: string, key: LogKey) =>
  ["seen", "offered"].map((name) =>
    openCheckpoint(readFileSync(join(folderIn(stderr), `${name}.checkpoint`), "utf8"), key),
  );

/** The sizes of the two checkpoints that the error names, each of which the key must have signed. */
const evidence = ({ stderr }: { stderr: string }, key: LogKey) =>
  checkpointsIn(stderr, key).map((checkpoint) => checkpoint?.size);

const logFolder = ({ home }: App) =>
  join(home, "logs/cog-v1", readdirSync(join(home, "logs/cog-v1"))[0]!);

test("proofs cost no request, and the lock has the key but does not follow the log", async () => {
  const { registry, main, app, key } = await installed();
  const paths = () =>
    main.requests
      .splice(0)
      .map(({ url }) => url!)
      .sort();
  const lock = app.read("Verum.lock");
  expect(paths()).toEqual(["/v1/batch/blobs", "/v1/batch/index"]);
  expect(lock).toContain(`[log-keys]\n"${main.url}" = "${key}"\n`);

  await registry.package("clock").publish();
  await app.cog("update").succeeds();
  await registry.package("dial").publish();
  await app.cog("audit").succeeds();

  expect(paths()).toEqual(["/v1/advisories", "/v1/batch/index", "/v1/index/gears"]);
  expect(app.read("Verum.lock")).toBe(lock);
});

test("another key is refused by the home's pin, by the lock's and by config.toml's", async () => {
  const { main, app, key } = await installed();
  const other = await impostor();
  main.target = other;
  const fresh = (home?: string) => project(main).dependency("gears", "1").build(home);

  await fresh(app.home).cog("install").fails("error[log-key-changed]", `key.json pins ${key}`);
  for (const args of [
    ["install", "--locked"],
    ["info", "gears"],
    ["log", "verify"],
  ])
    await app
      .checkout()
      .cog(...args)
      .fails(`the lock pins ${key}`);
  await useMirrors(fresh(), [], `log-key = "${key}"`)
    .cog("install")
    .fails(`config.toml pins ${key}`);
  await useMirrors(fresh(), [], 'log-key = "abc"')
    .cog("install")
    .fails("config.toml:6", "not the public key of a log");

  await useMirrors(app, [], `log-key = "${await logKeyOf(other)}"`)
    .cog("update")
    .succeeds();
  expect(app.read("Verum.lock")).toContain(await logKeyOf(other));
});

test("what the home has kept under another key does not get past the lock's", async () => {
  const { main, app, key } = await installed();
  main.target = await impostor();
  const other = project(main).dependency("gears", "1").build();
  await other.cog("install").succeeds();
  const checkout = app.checkout({ home: other.home });

  for (const command of ["install", "update", "outdated"])
    await checkout.cog(command).fails(`the lock pins ${key}`);
  expect((await checkout.cog("install", "--offline").succeeds()).stderr).toContain(
    "under another key",
  );
});

test("a bare 304 proves nothing", async () => {
  const { main, app } = await installed();
  await app.cog("audit").succeeds();
  main.target = await serveHttp(({ method }, response) =>
    response.writeHead(method === "GET" ? 304 : 404).end(),
  );

  for (const command of ["update", "audit"]) await app.cog(command).fails("status 304");
});

test("a login pins the key", async () => {
  const { registry, main } = await installed();
  const app = project(main).dependency("gears", "1").build();
  await app.run(["login"], { stdin: await registry.server.addUser("zoe") }).succeeds();
  const other = await impostor();
  main.target = other;

  await app.cog("install").fails("error[log-key-changed]");
  const { stderr } = await app
    .run(["login"], { stdin: await other.server.addUser("zoe") })
    .succeeds();
  expect(stderr).toContain("cog log accept");
});

test("a checkout's key does not become the home's", async () => {
  const { registry, main, app, key } = await installed();
  const other = await impostor();
  const checkout = useMirrors(app.checkout(), [await exportOf(other)]);
  checkout.edit("Verum.lock", key, await logKeyOf(other));
  main.target = undefined;
  await checkout.cog("install").succeeds();

  main.target = registry;
  await checkout.cog("update").fails("error[log-key-changed]");
  await app.checkout({ home: checkout.home }).cog("update").succeeds();
});

test("a registry without a log works, may start one, and cannot drop it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const released = await relay(registry, { hasLog: false });
  const main = await address(released);
  const app = useMirrors(project(main).dependency("gears", "1").build(), [registry]);
  expect((await app.cog("install").succeeds()).stderr).not.toContain("warning");
  await app.cog("log", "verify").fails("has no transparency log");

  main.target = registry;
  await app.cog("update").succeeds();
  expect(app.read("Verum.lock")).toContain(await logKeyOf(registry));

  main.target = released;
  await registry.package("gears", "1.1.0").publish();
  for (const command of ["update", "audit"]) await app.cog(command).fails("error[log-missing]");
  await app.checkout().cog("install", "--locked").fails("error[log-missing]");
});

test("a fork stops the command and leaves both checkpoints, whatever its size and whoever sends it", async () => {
  const { registry, main, app, key } = await installed();
  const branch = await restoredCopy(registry);
  await registry.package("gears", "1.1.0").publish();
  await app.cog("update").succeeds();
  const before = app.state();
  useMirrors(app, [registry]);
  main.target = branch;

  expect(
    evidence(await app.cog("update").fails("error[log-fork]", "was rolled back"), key),
  ).toEqual([3, 2]);
  await branch.package("gears", "1.2.0").publish();
  expect(evidence(await app.cog("audit").fails("error[log-fork]", "has forked"), key)).toEqual([
    3, 3,
  ]);
  await branch.package("clock").publish();
  const { stderr } = await app.cog("update").fails("has forked");
  const [seen, offered] = checkpointsIn(stderr, key);
  const prefix = JSON.parse(readFileSync(join(folderIn(stderr), "prefix.json"), "utf8"));
  const root = Buffer.from(prefix.root, "base64");
  expect(verifyConsistency({ size: seen!.size, root }, offered!, unpackHashes(prefix.proof))).toBe(
    true,
  );
  expect(root).not.toEqual(seen!.root);

  main.target = undefined;
  useMirrors(app, [await exportOf(branch), registry]);
  expect(evidence(await app.cog("update").fails("has forked"), key)).toEqual([3, 4]);
  expect(app.state()).toEqual(before);
});

test("a rotated key in config.toml does not make the home forget what it has seen", async () => {
  const { registry, main, app } = await installed();
  const branch = await restoredCopy(registry);
  await registry.package("gears", "1.1.0").publish();
  await app.cog("update").succeeds();
  await operator("log-key", branch.server.data, "rotate").succeeds();
  main.target = branch;

  await useMirrors(app, [], `log-key = "${await logKeyOf(branch)}"`)
    .cog("update")
    .fails("error[log-fork]");
});

test("a shorter fork that a mirror showed is found at the next contact with the registry", async () => {
  const { registry, main, app, key } = await installed();
  const branch = await restoredCopy(registry);
  await branch.package("clock").publish();
  for (const name of ["dial", "hand"]) await registry.package(name).publish();
  await useMirrors(app, [await exportOf(branch)])
    .cog("update")
    .succeeds();
  main.target = undefined;
  await app.cog("add", "clock").fails("serves only locked versions");

  main.target = registry;
  expect(evidence(await app.cog("update").fails("has forked"), key)).toEqual([3, 4]);
});

test("the key outlives a merge conflict and `verum`'s lock, and a damaged one is named", async () => {
  const { app, key } = await installed();
  const merged = app.checkout();
  merged.edit(
    "Verum.lock",
    'publisher = "maker"\n',
    '<<<<<<< ours\npublisher = "maker"\n=======\n>>>>>>> theirs\n',
  );
  const other = await impostor();
  merged.edit("Verum.lock", key, await logKeyOf(other));
  await merged.cog("install").fails("the lock pins");

  app.edit("Verum.lock", key, key.slice(1));
  await app.cog("install").fails("error[invalid-lock]", "not the public key of a log");
  app.edit("Verum.lock", /^[^]*# The Verum compiler/, 'version = 1\nroot = "app"\n#');
  writeFileSync(join(logFolder(app), "key.json"), "{");
  await app.cog("install").fails("error[invalid-log-state]", "key.json");
  rmSync(logFolder(app), { recursive: true });
  await app.cog("install", "--offline").succeeds();
  expect(app.read("Verum.lock")).toContain(key);
});
