import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { parseBundle, parseLeaf } from "../../lib/formats/log/index.ts";
import {
  blobUrl,
  enrolled,
  indexOf,
  type Publisher,
  refusal,
} from "../registry-server/routes/wire.ts";
import { cog } from "../support/command.ts";
import { PASSWORD, usePostgres } from "../support/postgres.ts";
import { newBucket, relayTo } from "../support/s3.ts";
import { scratch, writeTree } from "../support/scratch.ts";
import type { Server } from "../support/server.ts";

const postgres = usePostgres();

async function sharedStorage() {
  const { blobs, env } = await newBucket();
  const database = await postgres.newDatabase();
  return { ...env, VERUM_REGISTRY_BLOBS: blobs, VERUM_REGISTRY_DATABASE: database };
}

/** It has no data folder: `data` is its temporary folder. */
async function replica(storage: Record<string, string>): Promise<Server> {
  const env = { ...storage, TMPDIR: scratch() };
  const run = cog(["registry", "serve", "--port", "0"], { env });
  const [, url] = await run.prints(/listening on (\S+)\n/);
  const addUser = async (name: string) =>
    (await cog(["registry", "user", "add", name], { env }).succeeds()).stdout.trim();
  return { url: url!, data: env.TMPDIR, run, addUser, stop: () => run.kill("SIGTERM") };
}

function install({ url }: Server, releases: { name: string; version: string }[]) {
  const lines = releases.map(({ name, version }) => `${name} = "=${version}"`).join("\n");
  const manifest = `[cog]\nname = "app"\nversion = "1.0.0"\n[dependencies]\n${lines}`;
  const cwd = writeTree(scratch(), { "verum.toml": manifest });
  return cog(["install"], { cwd, env: { VERUM_REGISTRY: url } }).succeeds();
}

test("of 100 publishes to two replicas, one of them killed, all acknowledged ones install from one gapless log", async () => {
  const storage = await sharedStorage();
  const [survivor, victim] = await Promise.all([replica(storage), replica(storage)]);
  const [alice, bob] = await Promise.all([enrolled(survivor), enrolled(victim, "bob")]);
  const acknowledged: { name: string; version: string }[] = [];
  const answers = new Map<Server, (number | "lost")[]>([
    [survivor, []],
    [victim, []],
  ]);
  const publish = async (user: Publisher, server: Server, name: string, version: string) => {
    const reply = Object.assign(user, { server }).publish(name, version);
    const status = await reply.then(
      ({ status }) => status,
      () => "lost" as const,
    );
    if (status === 201) acknowledged.push({ name, version });
    if (answers.get(server)!.push(status) === 10 && server === victim) await victim.run.kill();
  };

  await Promise.all(
    Array.from({ length: 100 }, (_, turn) => {
      const server = turn % 2 === 0 ? survivor : victim;
      return turn % 5 < 2
        ? publish(alice, server, "gears", `1.${turn}.0`)
        : publish(bob, server, `cog${turn}`, "1.0.0");
    }),
  );

  expect(answers.get(survivor)).toEqual(Array(50).fill(201));
  expect(new Set(answers.get(victim))).toEqual(new Set([201, "lost"]));
  const gears = acknowledged.filter(({ name }) => name === "gears");
  await install(
    survivor,
    acknowledged.filter(({ name }) => name !== "gears"),
  );
  for (const release of gears) await install(survivor, [release]);
  expect((await indexOf(survivor, "gears")).history).toHaveLength(1);

  const restarted = await replica(storage);
  const reports = [];
  for (const { url } of [survivor, restarted])
    reports.push(await cog(["log", "verify", "--json", "--registry", url]).json());
  const { size, root, key } = reports[0];
  expect(reports[1]).toMatchObject({ size, root, key });
  const bundle = await (
    await fetch(`${survivor.url}/v1/log/tile/entries/000.p/${size}`)
  ).arrayBuffer();
  const logged = parseBundle(Buffer.from(bundle))!.map((text) => {
    const { subject, change } = parseLeaf(String(text))!;
    return `${subject} ${change}`;
  });
  expect(new Set(logged).size).toBe(size);
  expect(logged).toEqual(
    expect.arrayContaining(
      acknowledged.map(({ name, version }) => `index/${name} publish ${version}`),
    ),
  );
  await cog(["registry", "check"], { env: storage }).succeeds();
});

test("a stopped database gives 503, and the replica recovers when it is back", async () => {
  const server = await replica(await sharedStorage());
  const alice = await enrolled(server);
  await alice.publishes("gears");

  const inFlight = Array.from({ length: 20 }, (_, turn) => alice.publish(`cog${turn}`));
  await Promise.race(inFlight);
  await postgres.stop();
  try {
    for (const { status } of await Promise.all(inFlight)) expect([201, 503]).toContain(status);
    const error = await refusal(alice.publish("gears", "1.1.0"), 503, "storage-unavailable");
    expect(error.causes).toBeUndefined();
    expect((await fetch(`${server.url}/healthz`)).status).toBe(503);
  } finally {
    await postgres.start();
  }

  await alice.publishes("gears", "1.1.0");
  const { code, stderr } = await server.run.kill("SIGTERM");
  expect([code, readdirSync(server.data)]).toEqual([0, []]);
  expect(stderr).toContain("ECONNREFUSED");
  for (const secret of [PASSWORD, encodeURIComponent(PASSWORD)])
    expect(stderr).not.toContain(secret);
});

test("a stopped S3 gives 503, commits nothing, and the replica recovers", async () => {
  const storage = await sharedStorage();
  const s3 = await relayTo(storage.AWS_ENDPOINT_URL);
  const server = await replica({ ...storage, AWS_ENDPOINT_URL: s3.url });
  const alice = await enrolled(server);
  await alice.publishes("gears");
  const download = () => fetch(blobUrl(server, alice.archive("gears")));

  s3.stop();
  await refusal(alice.publish("gears", "1.1.0"), 503, "storage-unavailable");
  await refusal(download(), 503, "storage-unavailable");
  expect((await indexOf(server, "gears")).versions).toHaveLength(1);

  await s3.start();
  await alice.publishes("gears", "1.1.0");
  expect(Buffer.from(await (await download()).arrayBuffer())).toEqual(alice.archive("gears"));
});
