import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { TEST_KEY } from "../../support/archives.ts";
import { serveHttp } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { installed, machine, makersMachine } from "./support.ts";

type Hook = () => Promise<unknown> | undefined;

/** The maker's machine behind a proxy that pauses before and after each key change. */
async function behindProxy(registry: Registry) {
  const hooks: { before?: Hook; after?: Hook } = {};
  const proxy = await serveHttp(async (request, response) => {
    const { method, url } = request;
    const isChange = url === "/v1/account/history";
    const body = method === "POST" ? await buffer(request) : undefined;
    if (isChange) await hooks.before?.();
    const headers = {
      authorization: `Bearer ${registry.token}`,
      "content-type": "application/json",
    };
    const reply = await fetch(registry.url + url, { method, headers, body });
    if (isChange) await hooks.after?.();
    response.writeHead(reply.status).end(Buffer.from(await reply.arrayBuffer()));
  });
  const laptop = machine(proxy, writeTree(scratch(), { signing_key: TEST_KEY.exportSeed() }));
  await laptop.login(registry.token).succeeds();
  return { hooks, laptop };
}

test("a rotation reaches every registry, and a lock follows it", async () => {
  const [first, second] = await Promise.all([startRegistry(), startRegistry()]);
  await first.package("gears").publish();
  const app = project(first).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const laptop = await makersMachine(first);
  const atSecond = machine(second, laptop.home);
  await atSecond.login(second.token).succeeds();

  await laptop.cog("key", "rotate").succeeds();

  const { key, account } = await atSecond.cog("key", "show", "--json").json();
  expect(account).toMatchObject({ keys: [key], revoked: [TEST_KEY.publicKey] });
  const old = join(laptop.home, "old_keys", TEST_KEY.publicKey);
  expect(readFileSync(old)).toEqual(TEST_KEY.exportSeed());
  for (const path of [old, join(laptop.home, "signing_key")])
    expect(statSync(path).mode & 0o777).toBe(0o600);
  await laptop.publish("gears", "1.1.0").succeeds();
  await app.cog("update").succeeds();
  expect(app.lock().gears).toMatchObject({ version: "1.1.0", signer: key });

  await second.server.stop();
  await laptop.cog("key", "rotate").fails(second.url);
  expect(await laptop.key()).toBe(key);
});

test("wherever a rotation is killed the key file stays valid, and a rerun finishes it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const { hooks, laptop } = await behindProxy(registry);
  for (const request of [1, 2]) {
    const run = laptop.cog("key", "rotate");
    let seen = 0;
    hooks.after = () => (++seen === request ? run.kill() : undefined);
    expect((await run.finished).code).toBeNull();
    const killed = await laptop.cog("key", "show", "--json").json();
    expect(killed.account.keys).toContain(killed.key);

    await laptop.cog("key", "rotate").succeeds();
    const { key, account } = await laptop.cog("key", "show", "--json").json();
    expect([account.keys, account.revoked.length]).toEqual([[key], request]);
  }
});

test("a release that lands during a revocation stays installable", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const { hooks, laptop } = await behindProxy(registry);
  let seen = 0;
  hooks.before = () => (++seen === 2 ? registry.package("gears", "1.1.0").publish() : undefined);

  expect((await laptop.cog("key", "rotate").succeeds()).stderr).toContain("gears 1.0.0 1.1.0");

  expect(await installed(registry, "gears", "1")).toMatchObject({ version: "1.1.0" });
});

test("a typo in --disown stops a rotation before it has changed anything", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const { hooks, laptop } = await behindProxy(registry);

  await laptop.cog("key", "rotate", "--disown", "gears@1.0.9").fails("names no release");

  const { key, account } = await laptop.cog("key", "show", "--json").json();
  expect([key, account.keys]).toEqual([TEST_KEY.publicKey, [TEST_KEY.publicKey]]);

  // Killed after the revocation, when the key file already has the new key.
  const rotate = () => laptop.cog("key", "rotate", "--disown", "gears@1.0.0");
  const run = rotate();
  let seen = 0;
  hooks.after = () => (++seen === 2 ? run.kill() : undefined);
  expect((await run.finished).code).toBeNull();
  await rotate().succeeds();
  await project(registry).dependency("gears", "1").build().cog("install").fails("yanked");
});
