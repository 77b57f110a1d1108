import { expect, test } from "vitest";
import { accountSubject, signEntry } from "../../../lib/formats/history/index.ts";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { Publisher, refusal, sql } from "../../registry-server/routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";
import { installed, machine, makersMachine, operator } from "./support.ts";

test("a reset stops the old keys and tokens, and its token enrols one new key", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const old = await makersMachine(registry);

  const token = (await operator(registry, "reset-key", "maker").succeeds()).stdout.trim();
  await old.publish("gears", "1.1.0").fails("unauthorized");
  const oldKey = machine(registry, old.home, { VERUM_TOKEN: token });
  await oldKey.publish("gears", "1.1.0").fails("has reset the keys");
  await oldKey.cog("key", "add", generateSigningKey().publicKey).fails("has reset the keys");

  const fresh = machine(registry, scratch());
  expect((await fresh.login(token).succeeds()).stderr).toContain("Kept gears 1.0.0");
  await fresh.publish("gears", "1.1.0").succeeds();
  expect(await installed(registry, "gears", "=1.0.0")).toMatchObject({
    signer: TEST_KEY.publicKey,
  });
  await app.cog("update").fails("reset the keys of maker");

  const holder = new Publisher(registry.server, "maker", token);
  const again = {
    action: "reset",
    owner: "maker",
    keys: [holder.key.publicKey],
    keeps: [],
  } as const;
  const entry = signEntry(accountSubject("maker"), [], again, holder.key);
  await refusal(holder.enrol([entry]), 403, "forbidden");
  const { stderr } = await old.login(token).succeeds();
  expect(stderr).toContain("not the one seen at the last login");
  expect(stderr).toContain(`cog key add ${await old.key()}`);
});

test("a reset on the machine that has the old key replaces it", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  await registry.package("gears", "1.0.1").publish();
  const laptop = await makersMachine(registry);
  const token = (await operator(registry, "reset-key", "maker").succeeds()).stdout;

  await laptop.login(token, "--disown", "gears@1.0.1").succeeds();

  const { key, account } = await laptop.cog("key", "show", "--json").json();
  expect(account).toMatchObject({ keys: [key], revoked: [TEST_KEY.publicKey] });
  expect(await installed(registry, "gears", "1")).toMatchObject({ version: "1.0.0" });
});

test("a machine notices that the registry has lost a change to its account", async () => {
  const registry = await startRegistry();
  const laptop = await makersMachine(registry);
  await laptop.cog("key", "add", generateSigningKey().publicKey).succeeds();

  sql(registry.server, "delete from history_entries where seq = 1");

  await laptop.publish("gears", "1.0.0").fails("history-changed", "shortened");
});
