import { expect, test } from "vitest";
import {
  accountSubject,
  type Change,
  cogSubject,
  signEntry,
} from "../../../lib/formats/history/index.ts";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { indexOf, Publisher, refusal, sql } from "../../registry-server/routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { firstEntry, startRegistry } from "../../support/registry.ts";
import { machine } from "./support.ts";

async function setUp() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const post = (path: string, json: unknown) =>
    fetch(registry.url + path, {
      method: "POST",
      headers: { authorization: `Bearer ${registry.token}`, "content-type": "application/json" },
      body: JSON.stringify(json),
    });
  return { registry, post };
}

function second(subject: string, change: Partial<Change>, key = TEST_KEY) {
  const whole: Change = { action: "add-key", owner: "maker", keys: [], keeps: [], ...change };
  return signEntry(subject, [firstEntry(subject, "maker", TEST_KEY)], whole, key);
}

function keyChange(change: Partial<Change>, key = TEST_KEY) {
  return {
    entries: [second(accountSubject("maker"), change, key)],
    cogs: [{ name: "gears", entries: [second(cogSubject("gears"), change, key)], releases: 1 }],
  };
}

test("a stolen token alone can neither publish nor change keys or owners", async () => {
  const { registry, post } = await setUp();
  const before = await indexOf(registry.server, "gears");
  const elsewhere = machine(registry);
  await elsewhere.login(registry.token).succeeds();
  await elsewhere.publish("gears", "1.0.1").fails("unknown-key");
  await elsewhere.cog("key", "add", await elsewhere.key()).fails("unknown-key");

  // The registry refuses by itself, too.
  const holder = new Publisher(registry.server, "maker", registry.token);
  await refusal(holder.publish("gears", "1.0.1"), 403, "unknown-key");
  await refusal(holder.publish("clock"), 403, "unknown-key");
  const keys = [holder.key.publicKey];
  const history = "/v1/account/history";
  await refusal(post(history, keyChange({ keys }, holder.key)), 400, "invalid-history");
  await refusal(post(history, keyChange({ action: "reset", keys }, holder.key)), 403, "forbidden");
  for (const [action, code] of [
    ["add-owner", "unknown-key"],
    ["reset", "forbidden"],
  ] as const) {
    const entry = second(cogSubject("gears"), { action, keys }, holder.key);
    await refusal(post("/v1/cogs/gears/owners", { entry, releases: 1 }), 403, code);
  }
  expect(await indexOf(registry.server, "gears")).toEqual(before);
});

test("a key change is stored whole, once, and only if it saw every cog and release", async () => {
  const { registry, post } = await setUp();
  const send = (json: unknown) => post("/v1/account/history", json);
  const entries = () => sql(registry.server, "select * from history_entries");
  const good = keyChange({ keys: [generateSigningKey().publicKey] });
  const other = keyChange({ keys: [generateSigningKey().publicKey] });

  await refusal(send({ ...good, cogs: [] }), 409, "conflict");
  await refusal(send({ ...good, cogs: [{ ...good.cogs[0], releases: 0 }] }), 409, "conflict");
  await refusal(send({ ...good, cogs: other.cogs }), 400, "invalid-history");
  expect(entries()).toHaveLength(2);

  expect([(await send(good)).status, (await send(good)).status]).toEqual([200, 200]);
  await refusal(send(other), 409, "conflict");
  expect(entries()).toHaveLength(4);
});
