import { expect, test } from "vitest";
import { accountSubject } from "../../../lib/formats/history/index.ts";
import { generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { SMALL_ORDER_KEY } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { readTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { enrolled, newUser, refusal, sql } from "./wire.ts";

const SUBJECT = accountSubject("alice");

test("user add prints only a token, which is stored as a hash and works at once", async () => {
  const server = await serve();
  const add = (name: string) => cog(["registry", "user", "add", name, "--data", server.data]);
  const { stdout } = await add("alice").succeeds();

  expect(stdout).toMatch(/^cog_[0-9a-f]{64}\n$/);
  expect(Object.values(readTree(server.data)).join()).not.toContain(stdout.slice(4, -1));
  const headers = { authorization: `Bearer ${stdout.trim()}` };
  const account = await fetch(`${server.url}/v1/account`, { headers });
  expect(await account.json()).toEqual({ name: "alice", history: [] });
  await add("ALICE").fails("user-exists");
  await add("a'; --").fails("invalid-name");
});

test("a missing or unknown token is refused and not repeated", async () => {
  const { url } = await serve();
  await refusal(fetch(`${url}/v1/account`), 401, "unauthorized");
  const reply = await fetch(`${url}/v1/account`, { headers: { authorization: "Bearer cog_typo" } });
  expect(reply.headers.get("www-authenticate")).toBe("Bearer");
  expect(JSON.stringify(await refusal(reply, 401, "unauthorized"))).not.toContain("cog_typo");
});

test("of several enrolments at once exactly one is kept", async () => {
  const alice = await newUser(await serve());
  const entries = Array.from({ length: 8 }, () =>
    alice.firstEntry(SUBJECT, {}, generateSigningKey()),
  );
  const replies = await Promise.all(entries.map((entry) => alice.enrol([entry])));

  expect(replies.map(({ status }) => status).sort((a, b) => a - b)).toEqual([
    200,
    ...Array(7).fill(409),
  ]);
  const winner = entries[replies.findIndex(({ ok }) => ok)];
  const account = await fetch(`${alice.server.url}/v1/account`, { headers: alice.headers });
  expect(await account.json()).toEqual({ name: "alice", history: [winner] });
});

test("an enrolment must prove possession of one sound key, for this account", async () => {
  const alice = await newUser(await serve());
  const other = generateSigningKey().publicKey;
  const good = alice.firstEntry(SUBJECT);
  for (const entries of [
    [],
    [good, good],
    [{ ...good, signature: alice.key.sign("something else") }],
    [alice.firstEntry(accountSubject("bob"))],
    [alice.firstEntry(SUBJECT, { owner: "bob" })],
    [alice.firstEntry(SUBJECT, { action: "add-key" })],
    [alice.firstEntry(SUBJECT, { keys: [other] })],
    [alice.firstEntry(SUBJECT, { keys: [alice.key.publicKey, other] })],
  ]) {
    await refusal(alice.enrol(entries), 400, "invalid-history");
  }
  const weak = alice.firstEntry(SUBJECT, {}, { ...alice.key, ...SMALL_ORDER_KEY });
  await refusal(alice.enrol([weak]), 400, "weak-key");
  await refusal(alice.enrol([{ seq: "0" }]), 400, "invalid-message");
  expect((await alice.enrol()).status).toBe(200);
});

test("a token alone can neither replace nor reset an enrolled key", async () => {
  const alice = await enrolled(await serve());
  const key = generateSigningKey();
  await refusal(alice.enrol([alice.firstEntry(SUBJECT, {}, key)]), 409, "already-enrolled");
  await refusal(
    alice.enrol([alice.firstEntry(SUBJECT, { action: "reset" }, key)]),
    403,
    "forbidden",
  );
});

test("a token without the operator's grant cannot enrol", async () => {
  const alice = await newUser(await serve());
  sql(alice.server, "update tokens set may_enrol = 0");
  await refusal(alice.enrol(), 403, "forbidden");
});
