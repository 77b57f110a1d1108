import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { serve } from "../../support/server.ts";
import { blobUrl, enrolled, indexOf, refusal, sql } from "./wire.ts";

async function withGears({ ownProcess = false } = {}) {
  const server = await serve({ ownProcess });
  const alice = await enrolled(server);
  await alice.publishes("Big_Gears");
  const archive = alice.archive("Big_Gears");
  return { server, alice, archive, url: blobUrl(server, archive) };
}

test("the index accepts any spelling, with versions in ascending order", async () => {
  const { server, alice } = await withGears();
  for (const version of ["1.10.0", "1.2.0", "1.2.0-rc.1"])
    await alice.publishes("Big_Gears", version);

  const { name, versions } = await indexOf(server, "big-gears");

  expect(name).toBe("Big_Gears");
  expect(versions.map(({ version }) => version)).toEqual([
    "1.0.0",
    "1.2.0-rc.1",
    "1.2.0",
    "1.10.0",
  ]);
});

test("the index is not sent again until a publish changes it", async () => {
  const { server, alice } = await withGears();
  const url = `${server.url}/v1/index/big-gears`;
  const etag = (await fetch(url)).headers.get("etag")!;
  const status = async (tag: string) =>
    (await fetch(url, { headers: { "if-none-match": tag } })).status;

  expect([await status(etag), await status(`"other", W/${etag}`)]).toEqual([304, 304]);
  await alice.publishes("Big_Gears", "1.1.0");
  expect(await status(etag)).toBe(200);
});

test("a typo at either end of a name gets a suggestion, among many other names", async () => {
  const { server } = await withGears();
  sql(
    server,
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < 500)
     insert into cogs (name_key, reversed_key, name, revision)
     select 'm' || i || 'm', 'm' || i || 'm', 'm' || i || 'm', 1 from n`,
  );
  const suggestion = async (name: string) =>
    (await refusal(fetch(`${server.url}/v1/index/${name}`), 404, "unknown-cog")).suggestion;

  expect(await suggestion("big-geara")).toBe("Big_Gears");
  expect(await suggestion("vig-gears")).toBe("Big_Gears");
  expect(await suggestion("pendulum")).toBeUndefined();
});

test("a blob is immutable, and answers HEAD and conditional requests", async () => {
  const { archive, url } = await withGears();
  const reply = await fetch(url);

  expect(Buffer.from(await reply.arrayBuffer())).toEqual(archive);
  expect(reply.headers.get("cache-control")).toContain("immutable");
  const head = await fetch(url, { method: "HEAD" });
  expect([head.status, head.headers.get("content-length")]).toEqual([200, `${archive.length}`]);
  const headers = { "if-none-match": reply.headers.get("etag")! };
  expect((await fetch(url, { headers })).status).toBe(304);
});

test("a blob is served in ranges", async () => {
  const { archive, url } = await withGears();
  const size = archive.length;
  for (const [range, start, end] of [
    ["0-9", 0, 9],
    ["10-", 10, size - 1],
    ["-5", size - 5, size - 1],
    ["5-99999", 5, size - 1],
  ] as const) {
    const reply = await fetch(url, { headers: { range: `bytes=${range}` } });
    expect([reply.status, reply.headers.get("content-range")]).toEqual([
      206,
      `bytes ${start}-${end}/${size}`,
    ]);
    expect(Buffer.from(await reply.arrayBuffer())).toEqual(archive.subarray(start, end + 1));
  }
  await refusal(fetch(url, { headers: { range: `bytes=${size}-` } }), 416, "invalid-range");
  expect((await fetch(url, { headers: { range: "bytes=0-1,4-5" } })).status).toBe(200);
  expect((await fetch(url, { headers: { range: "bytes=0-1", "if-range": '"x"' } })).status).toBe(
    200,
  );
});

test("a lost blob is a 500 whose cause only the operator sees", async () => {
  const { server, url } = await withGears({ ownProcess: true });
  rmSync(join(server.data, "blobs"), { recursive: true });

  expect(JSON.stringify(await refusal(fetch(url), 500, "server-error"))).not.toContain(server.data);
  await server.run.prints(/ENOENT/, "stderr");
});
