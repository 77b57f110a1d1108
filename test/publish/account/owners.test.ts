import { expect, test } from "vitest";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { indexOf } from "../../registry-server/routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { installed, machine, makersMachine, operator } from "./support.ts";

test("an owner can publish from being added until being removed", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const maker = await makersMachine(registry);
  const bob = machine(registry, await registry.homeOf("Bob"));
  const [key, spare] = [await bob.key(), generateSigningKey().publicKey];
  await bob.cog("key", "add", spare).succeeds();
  await bob.cog("owner", "add", "bob", "gears").fails("not-owner");
  await maker.cog("owner", "remove", "maker", "gears").fails("last-owner");
  await maker.cog("owner", "add", "carol", "gears").fails("unknown-user");
  await maker.cog("owner", "add", "bob", "gears", "--key", TEST_KEY.publicKey).fails("not a key");
  await maker.cog("owner", "add", "bob", "gears", "--key", spare).fails("has not vouched");

  const gears = project(registry, "gears").build(maker.home);
  expect((await gears.cog("owner", "add", "bob", "--key", key).succeeds()).stderr).toContain(spare);
  await bob.cog("key", "revoke", spare).succeeds();
  await bob.publish("gears", "1.1.0").succeeds();
  expect(await machine(registry).cog("owner", "list", "gears", "--json").json()).toEqual([
    { name: "maker", keys: [TEST_KEY.publicKey], identities: [] },
    { name: "Bob", keys: [key], identities: [] },
  ]);

  await gears.cog("owner", "remove", "bob").succeeds();
  await bob.publish("gears", "1.2.0").fails("not an owner");
  await bob.cog("key", "rotate").succeeds();
  expect(await installed(registry, "gears", "1")).toMatchObject({ publisher: "Bob" });
  await operator(registry, "attest", "bob", "github.com/bob").succeeds();
  expect((await indexOf(registry.server, "gears")).identities).toEqual([
    { owner: "Bob", identity: "github.com/bob" },
  ]);
});

test("an attestation changes the index's ETag, and can be withdrawn", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const etag = async () => (await fetch(`${registry.url}/v1/index/gears`)).headers.get("etag");
  const attest = (...args: string[]) => operator(registry, "attest", "maker", ...args);
  const before = await etag();
  await attest("GitHub.com/*").fails("invalid-identity");
  await attest("github.com/maker", "--undo").fails("not-attested");

  await attest("github.com/maker").succeeds();
  expect(await etag()).not.toBe(before);

  await attest("github.com/maker", "--undo").succeeds();
  expect((await indexOf(registry.server, "gears")).identities).toBeUndefined();
});
