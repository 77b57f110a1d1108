import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { as, call, onData, status } from "./support.ts";

test("a release that is taken down is gone for good, and its cog lives on", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const read = (path: string) => call(registry, registry.token, path);
  const hex = /"checksum":"sha256:(\w+)/.exec(await (await read("/v1/index/gears")).text())![1];

  await onData(registry, "take-down", "gears@1.0.0", "--reason", "malware").succeeds();

  expect(await (await read("/v1/index/gears")).json()).toMatchObject({ versions: [] });
  expect(await (await read("/v1/search?q=gears")).json()).toMatchObject({ total: 0 });
  for (const path of ["/v1/cogs/gears/1.0.0", `/v1/blobs/sha256/${hex}`]) {
    const reply = await read(path);
    expect([reply.status, await reply.text()]).toEqual([410, expect.stringContaining("malware")]);
  }
  await expect(registry.package("gears", "1.0.0+again").publish()).rejects.toThrow("taken-down");
  await registry.package("gears", "1.0.1").publish();
  await cog(["key", "rotate", "--registry", registry.url], {
    home: await registry.makersHome(),
  }).succeeds();
});

test("after a take-down, the API is checked against the releases that remain", async () => {
  const registry = await startRegistry();
  const publish = (version: string, name: string) =>
    registry.package("gears", version).file("src/lib.vr", `public fn ${name}() {}\n`).publish();
  await publish("1.0.0", "turn");
  await publish("1.1.0", "turn");
  await onData(registry, "take-down", "gears@1.1.0", "--reason", "leak").succeeds();
  await expect(publish("1.2.0", "spin")).rejects.toThrow("breaking-change");
  await publish("1.2.0", "turn");
});

test("an admin has the operator's powers over HTTP, and the log shows each write", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  await registry.yank("gears", "1.0.0");
  const admin = (await onData(registry, "user", "add", "root", "--admin").succeeds()).stdout.trim();
  const asAdmin = (token: string, ...args: string[]) =>
    as(registry, token, "registry", ...args, "--registry", registry.url);
  const post = (json: object) => status(registry, admin, "/v1/admin", json);

  await asAdmin(registry.token, "user", "disable", "root").fails("lacks the scope `admin`");
  await asAdmin(admin, "user", "disable", "maker").succeeds();
  expect(await status(registry, registry.token, "/v1/whoami")).toBe(401);
  await post({ action: "enable", user: "maker" });
  expect(await status(registry, registry.token, "/v1/whoami")).toBe(200);
  await post({ action: "attest", user: "maker", identity: "github.com/maker", attested: true });
  await post({ action: "take-down", name: "gears", version: "1.0.0", reason: "leak" });
  const spare = (await onData(registry, "token", "create", "maker").succeeds()).stdout.trim();
  const { tokens } = await onData(registry, "token", "list", "maker", "--json").json();
  await asAdmin(admin, "token", "revoke", "maker", tokens[0].id).succeeds();
  expect(await status(registry, registry.token, "/v1/whoami")).toBe(401);
  expect(await status(registry, spare, "/v1/whoami")).toBe(200);
  await post({ action: "reset-key", user: "maker" });
  expect(await status(registry, spare, "/v1/whoami")).toBe(401);

  const { stdout } = await asAdmin(admin, "log").succeeds();
  for (const action of [
    "disable-user",
    "enable-user",
    "attest",
    "take-down",
    "revoke-token",
    "reset-key",
  ])
    expect(stdout).toMatch(new RegExp(`root +${action}`));
  for (const line of [/maker +publish/, /maker +yank/, /\(operator\) +create-token/])
    expect(stdout).toMatch(line);
  expect(stdout).not.toMatch(/cog_[0-9a-f]/);
});

test("`user add` says when it created a registry", async () => {
  const data = scratch();
  const add = async (name: string) =>
    (await cog(["registry", "user", "add", name, "--data", data]).succeeds()).stderr;
  expect(await add("alice")).toContain("a new registry");
  expect(await add("bob")).not.toContain("a new registry");
});
