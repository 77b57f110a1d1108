import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { indexOf, Publisher } from "../../registry-server/routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { cog, NO_REGISTRY } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { installed, machine, makersMachine } from "./support.ts";

test("CI publishes with a token and a key in the environment, until the key is revoked", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "0.9.0").publish();
  const laptop = await makersMachine(registry);
  await laptop.cog("key", "revoke", TEST_KEY.publicKey).fails("last-key");
  const made = await laptop.cog("key", "new").succeeds();
  const secret = made.stdout.trim();
  const key = /cog key add (\w+)/.exec(made.stderr)![1]!;
  const ci = machine(registry, scratch(), {
    VERUM_TOKEN: registry.token,
    VERUM_SIGNING_KEY: made.stdout,
  });
  await ci.publish("gears", "1.0.0").fails(`cog key add ${key}`);

  await laptop.cog("key", "add", key).succeeds();
  const published = await ci.publish("gears", "1.0.0").succeeds();
  await ci.publish("gears", "1.0.1").succeeds();
  expect(made.stderr + published.stdout + published.stderr).not.toContain(secret);
  expect(readdirSync(ci.home).filter((name) => /key|credentials/.test(name))).toEqual([]);
  await ci.cog("key", "rotate").fails("environment-key");

  await laptop.cog("key", "revoke", key, "--disown", "gears@0.9.0").fails("names no release");
  const { stderr } = await laptop.cog("key", "revoke", key, "--disown", "1.0.1").succeeds();
  expect(stderr).toMatch(/Kept gears 1\.0\.0\n\s+Disowned gears 1\.0\.1\n/);
  expect(await installed(registry, "gears", "1")).toMatchObject({ version: "1.0.0", signer: key });
  await ci.publish("gears", "1.0.2").fails("no longer a key of maker");
  await laptop.cog("key", "add", key).fails("cannot be used again");
  expect((await laptop.cog("key", "show", "--json").json()).account).toMatchObject({
    keys: [TEST_KEY.publicKey],
    revoked: [key],
  });
});

test("a secret in the environment may be hex or base64, and a wrong one is not echoed", async () => {
  const show = (VERUM_SIGNING_KEY: string) =>
    machine({ url: NO_REGISTRY }, scratch(), { VERUM_SIGNING_KEY }).cog("key", "show");
  for (const encoding of ["hex", "base64"] as const) {
    const secret = TEST_KEY.exportSeed().toString(encoding);
    expect((await show(secret).succeeds()).stdout).toBe(`${TEST_KEY.publicKey}\n`);
    const cut = secret.slice(3);
    expect((await show(cut).fails("VERUM_SIGNING_KEY")).stderr).not.toContain(cut);
    expect((await cog(["key", "add", cut]).fails("invalid-key")).stderr).not.toContain(cut);
  }
});

test("one key change reaches each of 300 cogs", { timeout: 120_000 }, async () => {
  const registry = await startRegistry();
  const names = Array.from({ length: 300 }, (_, number) => `cog-${number}`);
  for (const name of names) await registry.package(name).publish();
  const laptop = await makersMachine(registry);

  await laptop.cog("key", "rotate").succeeds();

  for (const name of names) {
    const { history, versions } = await indexOf(registry.server, name);
    expect(history.at(-1)).toMatchObject({ action: "revoke-key", keeps: [versions[0]!.content] });
  }
});

test("a new cog must name every key that the account has by then", async () => {
  const registry = await startRegistry();
  const laptop = await makersMachine(registry);
  await laptop.cog("key", "add", generateSigningKey().publicKey).succeeds();
  const maker = Object.assign(new Publisher(registry.server, "maker", registry.token), {
    key: TEST_KEY,
  });
  expect(await (await maker.publish("gears")).text()).toContain("exactly that account's keys");
  await laptop.publish("gears", "1.0.0").succeeds();
});
