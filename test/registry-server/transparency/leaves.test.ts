import { expect, test } from "vitest";
import { parseBundle, parseLeaf } from "../../../lib/formats/log/index.ts";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import { advise, advisory } from "../../maintenance/audit/advisories.ts";
import { cog } from "../../support/command.ts";
import { sizeOf } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { bodyOf } from "../distribution/relay.ts";
import { operator } from "../operation/data.ts";
import { sql } from "../routes/wire.ts";

async function leavesOf(registry: { url: string }) {
  const size = await sizeOf(registry);
  const reply = await fetch(`${registry.url}/v1/log/tile/entries/000.p/${size}`);
  return parseBundle(Buffer.from(await reply.arrayBuffer()))!.map((leaf) =>
    parseLeaf(String(leaf))!,
  );
}

test("each change appends one leaf, and one that fails or changes nothing appends none", async () => {
  const registry = await startRegistry();
  const { data } = registry.server;
  for (const name of ["gears", "Big_Clock"]) await registry.package(name).publish();
  await expect(registry.package("gears").publish()).rejects.toThrow("version-exists");
  for (const _ of [1, 2]) await registry.yank("gears", "1.0.0");
  await advise(registry, advisory("VSA-1", "gears"), advisory("VSA-1", "gears", "2.0.0"));
  await operator("user", data, "attest", "maker", "github.com/maker").succeeds();
  await registry.homeOf("bob");
  const maker = project(registry).build(await registry.makersHome());
  await maker.cog("owner", "add", "bob", "gears").succeeds();
  await operator("take-down", data, "gears@1.0.0", "--reason", "malware").succeeds();

  const leaves = await leavesOf(registry);

  expect(leaves.map(({ subject, change }) => `${subject} ${change}`)).toEqual([
    "advisories found",
    "index/gears publish 1.0.0",
    "index/big-clock publish 1.0.0",
    "index/gears yank 1.0.0",
    "advisories publish-advisory VSA-1",
    "advisories update-advisory VSA-1",
    "index/big-clock attest maker github.com/maker",
    "index/gears attest maker github.com/maker",
    "index/gears keys add-owner bob",
    "index/gears take-down 1.0.0",
  ]);
  for (const { subject, digest } of new Map(leaves.map((leaf) => [leaf.subject, leaf])).values())
    expect(digestOf(await bodyOf(registry, `/v1/${subject}`)), subject).toBe(digest);
  for (const path of [
    "0/000",
    "0/000.p/11",
    "entries/000.p/11",
    "entries/001.p/1",
    "1/000.p/1",
    "0/0",
  ])
    expect((await fetch(`${registry.url}/v1/log/tile/${path}`)).status, path).toBe(404);
});

test("a write whose leaf cannot be appended is not made", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const before = await bodyOf(registry, "/v1/index/gears");
  sql(registry.server, "insert into log_leaves values (2, 'in the way', '')");

  await expect(registry.package("gears", "1.1.0").publish()).rejects.toThrow("server-error");
  await expect(registry.yank("gears", "1.0.0")).rejects.toThrow("server-error");

  expect(await bodyOf(registry, "/v1/index/gears")).toBe(before);
});

test("every read during writes to the same cog is proved", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  let isWriting = true;
  const reader = async () => {
    do {
      const { log, ...entry } = await (await fetch(`${registry.url}/v1/index/gears`)).json();
      expect(parseLeaf(log[0].leaves[0][1])!.digest).toBe(digestOf(JSON.stringify(entry)));
    } while (isWriting);
  };
  const writes = Array.from({ length: 40 }, (_, turn) =>
    registry.yank("gears", "1.0.0", `${turn}`),
  );

  await Promise.all([reader(), reader(), Promise.all(writes).finally(() => (isWriting = false))]);

  expect(await sizeOf(registry)).toBe(42);
});

test("a server does not sign a log that was rewritten under it, and `check` names the damage", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  expect(await sizeOf(registry)).toBe(2);

  sql(registry.server, "update log_leaves set leaf = leaf || '!' where position = 1");
  expect((await operator("check", registry.server.data).fails()).stdout).toContain(
    "log: tile/0/000.p/2 does not have",
  );
  sql(registry.server, "update log_heads set size = 1");
  expect((await fetch(`${registry.url}/v1/log/checkpoint`)).status).toBe(500);
});

test("a private registry's log needs a login too", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  await registry.package("gears").publish();
  const home = await registry.homeOf("reader");
  const app = project(registry).dependency("gears", "1").build(home);

  for (const path of ["checkpoint", "key", "head", "tile/0/000.p/1", "tile/entries/000.p/1"]) {
    const url = `${registry.url}/v1/log/${path}`;
    const reply = await fetch(url, { headers: { authorization: `Bearer ${registry.token}` } });
    expect([(await fetch(url)).status, reply.status]).toEqual([401, 200]);
    expect(reply.headers.get("cache-control")).toMatch(/^private/);
  }
  await app.cog("install").succeeds();
  await app.cog("log", "verify").succeeds();
  await cog(["log", "verify", "--registry", registry.url]).fails("error[unauthorized]");
  expect(app.read("Verum.lock")).toContain("[log-keys]");
});
