import { expect, test } from "vitest";
import { cogSubject, signEntry } from "../../../lib/formats/history/index.ts";
import { digestOf, generateSigningKey } from "../../../lib/formats/signing/index.ts";
import { BAD_ARCHIVES, buildArchive } from "../../support/archives.ts";
import { readTree } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { enrolled, indexOf, newUser, refusal, sql } from "./wire.ts";

test("a publish records the archive's facts, its details and an audit row", async () => {
  const server = await serve();
  const alice = await enrolled(server);
  const details = `description = "Cogs'; --\\u0000"\nkeywords = ["a"]\nlicense = "MIT"\n`;
  const archive = alice.archive("gears", "1.0.0", `${details}[features]\nfast = []\n`);
  const checksum = digestOf(archive);

  const reply = await alice.upload(archive, alice.historyHeader("gears"));

  expect(reply.status).toBe(201);
  expect(await reply.json()).toEqual({ name: "gears", version: "1.0.0", checksum });
  const facts = { checksum, size: archive.length, signer: alice.key.publicKey };
  expect(await indexOf(server, "gears")).toMatchObject({
    versions: [{ ...facts, features: { fast: [] }, yanked: false }],
    history: [alice.firstEntry(cogSubject("gears"))],
  });
  expect(sql(server, "select description, keywords, license from release_details")).toEqual([
    { description: "Cogs'; --\uFFFD", keywords: '["a"]', license: "MIT" },
  ]);
  expect(sql(server, "select actor, detail from audit_log where action = 'publish'")).toEqual([
    { actor: "alice", detail: `1.0.0 ${checksum}` },
  ]);
});

test("every kind of bad archive is refused, and leaves no file", async () => {
  const server = await serve();
  const alice = await enrolled(server);
  for (const bad of Object.values(BAD_ARCHIVES)) {
    const reply = alice.upload(bad.build({ key: alice.key }), alice.historyHeader("gears"));
    const error = await refusal(reply, bad.code === "too-large" ? 413 : 400, bad.code);
    expect(JSON.stringify(error)).toContain(bad.says);
  }
  await refusal(alice.upload(Buffer.alloc(0)), 400, "invalid-archive");
  expect(Object.keys(readTree(server.data)).filter((path) => !path.includes("sqlite"))).toEqual([]);
});

test("only an owner can publish, and only with an enrolled key", async () => {
  const server = await serve();
  const [alice, bob] = await Promise.all([enrolled(server), newUser(server, "bob")]);
  await alice.publishes("gears");

  await refusal(bob.publish("clock"), 403, "unknown-key");
  await bob.enrol();
  await refusal(bob.publish("gears", "2.0.0"), 403, "not-owner");
  await refusal(bob.upload(alice.archive("gears", "2.0.0")), 403, "unknown-key");
  await refusal(alice.upload(buildArchive({ version: "2.0.0" })), 403, "unknown-key");
  expect((await indexOf(server, "gears")).versions).toHaveLength(1);
});

test("a key of the account cannot sign a cog whose history has revoked it", async () => {
  const alice = await enrolled(await serve());
  await alice.publishes("gears");
  const subject = cogSubject("gears");
  const history = [alice.firstEntry(subject)];
  for (const [action, key] of [
    ["add-key", generateSigningKey()],
    ["revoke-key", alice.key],
  ] as const) {
    const change = { action, owner: "alice", keys: [key.publicKey], keeps: [] };
    const entry = signEntry(subject, history, change, alice.key);
    history.push(entry);
    sql(
      alice.server,
      `insert into history_entries values ('${subject}', ${entry.seq}, '${JSON.stringify(entry)}')`,
    );
  }
  await refusal(alice.publish("gears", "2.0.0"), 403, "unknown-key");
});

test("a new cog needs a first history entry for this name, owner and keys", async () => {
  const alice = await enrolled(await serve());
  const archive = alice.archive("gears");
  const keys = [alice.key.publicKey, generateSigningKey().publicKey];

  await refusal(alice.upload(archive), 400, "missing-history");
  await refusal(alice.upload(archive, "garbage"), 400, "invalid-message");
  for (const header of [
    alice.historyHeader("clock"),
    alice.historyHeader("gears", { owner: "bob" }),
    alice.historyHeader("gears", { action: "reset" }),
    alice.historyHeader("gears", { keys }),
  ]) {
    await refusal(alice.upload(archive, header), 400, "invalid-history");
  }
  await alice.publishes("gears");
  expect((await alice.upload(alice.archive("gears", "1.1.0"), "garbage")).status).toBe(201);
});

test("a release needs a new version, the first spelling and permission to be published", async () => {
  const alice = await enrolled(await serve());
  await alice.publishes("big_gears", "1.0.0+a");

  for (const version of ["1.0.0", "1.0.0+a", "1.0.0+b"])
    await refusal(alice.publish("big_gears", version), 409, "version-exists");
  await refusal(alice.publish("Big-Gears", "2.0.0"), 409, "name-spelling");
  await refusal(alice.publish("StdLib"), 403, "reserved-name");
  await refusal(alice.publish("clock", "1.0.0", "publish = false"), 400, "not-publishable");
});

test("every missing dependency is named; dev, toolchain and foreign ones need not exist", async () => {
  const alice = await enrolled(await serve());
  await alice.publishes("gears");
  const missing = `[dependencies]\ngears = "2"\nspring = "1"\n[build_dependencies]\nlathe = "1"`;

  const error = await refusal(alice.publish("clock", "1.0.0", missing), 422, "missing-dependency");

  expect(error.causes).toEqual([
    "no release of `gears` matches `2`",
    "`spring` has no release in this registry",
    "`lathe` has no release in this registry",
  ]);
  const foreign = `far = { version = "1", registry = "http://127.0.0.1:1" }`;
  const fine = `[dependencies]\nGEARS = "1"\nstdlib = "0.1"\n${foreign}\n[dev_dependencies]\nrig = "1"`;
  await alice.publishes("clock", "1.0.0", fine);
});

test("a dependency's registry is a plain URL, never an alias or a secret", async () => {
  const alice = await enrolled(await serve());
  for (const registry of ["company", "file:///srv", "http://me:hunter2@127.0.0.1:1"]) {
    const more = `[dependencies]\nfar = { version = "1", registry = "${registry}" }`;
    const error = await refusal(alice.publish("clock", "1.0.0", more), 400, "invalid-registry");
    expect(JSON.stringify(error)).not.toContain("hunter2");
  }
});
