import { expect, test } from "vitest";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import { cog } from "../../support/command.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { blobUrl, enrolled, indexOf, type Publisher, refusal, sql } from "./wire.ts";

/** Two processes on one new data folder; `via` sends a publisher's next request to either. */
async function twoServers() {
  const data = scratch();
  const servers = await Promise.all([serve({ data }), serve({ data })]);
  const via = (turn: number, publisher: Publisher) =>
    Object.assign(publisher, { server: servers[turn % 2] });
  return { server: servers[0], via };
}

const times = <T>(length: number, make: (turn: number) => T) =>
  Array.from({ length }, (_, turn) => make(turn));

test("of many uploads of one version exactly one wins, and only its bytes are served", async () => {
  const { server, via } = await twoServers();
  const alice = await enrolled(server);
  await alice.publishes("gears", "0.1.0");
  const archives = times(10, (turn) => alice.archive("gears", `1.0.0+${turn}`));

  const replies = await Promise.all(
    archives.map((archive, turn) => via(turn, alice).upload(archive)),
  );

  expect(replies.filter(({ ok }) => ok)).toHaveLength(1);
  for (const [turn, reply] of replies.entries()) {
    if (!reply.ok) await refusal(reply, 409, "version-exists");
    expect((await fetch(blobUrl(server, archives[turn]!))).status).toBe(reply.ok ? 200 : 404);
  }
  expect(sql(server, "select id from audit_log where action = 'publish'")).toHaveLength(2);
});

test("of two first publishers of a name exactly one becomes its owner", async () => {
  const { server, via } = await twoServers();
  const rivals = await Promise.all([enrolled(server), enrolled(server, "bob")]);
  for (const name of times(8, (round) => `gears${round}`)) {
    const replies = await Promise.all(
      rivals.map((rival, turn) => via(turn, rival).publish(name, `${turn}.1.0`)),
    );

    const won = replies.findIndex(({ ok }) => ok);
    await refusal(replies[1 - won]!, 403, "not-owner");
    expect(await indexOf(server, name)).toMatchObject({
      versions: [{ signer: rivals[won]!.key.publicKey }],
      history: [{ owner: rivals[won]!.name }],
    });
  }
});

test("twenty versions of a new cog, published at once, all succeed", async () => {
  const { server, via } = await twoServers();
  const alice = await enrolled(server);
  const versions = times(20, (turn) => `1.${turn}.0`);

  await Promise.all(versions.map((version, turn) => via(turn, alice).publishes("gears", version)));

  const index = await indexOf(server, "gears");
  expect(index.versions.map(({ version }) => version)).toEqual(versions);
  expect(index.history).toHaveLength(1);
});

test("several processes can create one data folder at once", async () => {
  const data = `${scratch()}/new/registry`;
  await Promise.all(
    times(5, (turn) => cog(["registry", "user", "add", `user${turn}`, "--data", data]).succeeds()),
  );
  expect(sql({ data }, "select name from users")).toHaveLength(5);
});

test("every acknowledged publish survives kill -9 amid other uploads", async () => {
  const server = await serve({ ownProcess: true });
  const alice = await enrolled(server);
  const acknowledged: string[] = [];

  await Promise.allSettled(
    times(20, async (turn) => {
      if (!(await alice.publish("gears", `1.${turn}.0`)).ok) return;
      acknowledged.push(`1.${turn}.0`);
      await server.run.kill("SIGKILL");
    }),
  );

  const revived = await serve({ data: server.data });
  const { versions } = await indexOf(revived, "gears");
  expect(acknowledged).not.toEqual([]);
  expect(versions.map(({ version }) => version)).toEqual(expect.arrayContaining(acknowledged));
  for (const { version, checksum } of versions) {
    const blob = await fetch(blobUrl(revived, alice.archive("gears", version)));
    expect(digestOf(Buffer.from(await blob.arrayBuffer()))).toBe(checksum);
  }
});
