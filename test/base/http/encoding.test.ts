import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { OutgoingHttpHeaders } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { HttpClient, readBody } from "../../../lib/base/http/index.ts";
import type { Handler } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";
import { ask, forward, listen, passTo } from "./support.ts";

const DATA = randomBytes(1_500_000);
const TEXT = Buffer.from("gears");

const labelled =
  (label: string, body: Buffer, status = 200, headers: OutgoingHttpHeaders = {}): Handler =>
  (_, response) =>
    response.writeHead(status, { "content-encoding": label, ...headers }).end(body);

/** A proxy that gzips every reply that has a body, asked or not, and even a gzipped one. */
function gzipping(to: { url: string }): Handler {
  return async (request, response) => {
    const reply = await forward(request, to);
    const { "content-length": _, "content-encoding": inner, ...headers } = reply.headers;
    const body = gzipSync(await buffer(reply), { level: 1 });
    return labelled(
      inner ? `${inner}, gzip` : "gzip",
      body,
      reply.statusCode,
      headers,
    )(request, response);
  };
}

/** A host that calls each archive `Content-Encoding: gzip`, and sends it as it is. */
function labelling(to: { url: string }): Handler {
  return (request, response) => {
    if (request.method === "POST") return response.writeHead(405).end();
    if (request.url!.startsWith("/v1/blobs/")) response.setHeader("content-encoding", "gzip");
    return passTo(to)(request, response);
  };
}

test("commands and a pull-through mirror work behind a proxy that gzips, or only labels", async () => {
  const registry = await startRegistry();
  await registry.package("clock").publish();
  await registry.package("units").publish();
  await registry
    .package("gears")
    .dependency("clock", "1")
    .dependency("units", "1")
    .file("vbc/lib.vbc", DATA)
    .publish();
  const [zipped, labels] = await Promise.all([
    listen(gzipping(registry)),
    listen(labelling(registry)),
  ]);
  const mirror = await serve({ args: ["--upstream", (await listen(labelling(zipped))).url] });
  const plainMirror = await serve({ args: ["--upstream", labels.url] });
  const apps = [zipped, labels, mirror, plainMirror].map((site) =>
    project(site).dependency("gears", "1").build(),
  );

  await apps[0]!.cog("install").succeeds();
  // The small archives came in the batch, so no fall-back hid a fault in it.
  expect(zipped.requests.filter(({ url }) => url!.includes("/sha256/"))).toHaveLength(1);
  await Promise.all([
    ...apps.slice(1).map((app) => app.cog("install").succeeds()),
    apps[0]!.cog("log", "verify").succeeds(),
    apps[0]!.cog("add", "geers").fails("did you mean `gears`"),
  ]);

  for (const { folder } of apps)
    expect(readFileSync(join(folder, "target/cogs/gears/vbc/lib.vbc")).equals(DATA)).toBe(true);
});

test.each([
  ["GZIP", gzipSync(TEXT)],
  ["x-gzip", gzipSync(TEXT)],
  ["deflate", deflateSync(TEXT)],
  ["br", brotliCompressSync(TEXT)],
  ["br, gzip", gzipSync(brotliCompressSync(TEXT))],
  ["identity", TEXT],
  ["aws-chunked", TEXT],
  ["gzip", TEXT],
])("a reply labelled `%s` is read (%#)", async (label, body) => {
  expect(await ask(await listen(labelled(label, body)))).toBe("200 gears");
});

test.each([
  ["larger than 1", "gzip", gzipSync(Buffer.alloc(20 << 20))],
  ["cannot be decompressed", "gzip", gzipSync(TEXT).fill(7, 18)],
  ["cannot reach", "gzip", gzipSync(TEXT).subarray(0, -3)],
  ["zstd", "zstd", Buffer.from("28b52ffd00", "hex")],
  ["more than 3 times", "gzip,gzip,gzip,gzip", TEXT],
])("a compressed reply is refused with `%s`", async (says, label, body) => {
  await expect(ask(await listen(labelled(label, body)), { retries: 0 })).rejects.toThrow(says);
});

test("endless gzip that holds nothing is refused", async () => {
  const emptyBlocks = Buffer.from("000000ffff".repeat(10_000), "hex");
  function* endless() {
    yield gzipSync("").subarray(0, 10);
    for (;;) yield emptyBlocks;
  }
  const site = await listen((_, response) =>
    pipeline(Readable.from(endless()), response.setHeader("content-encoding", "gzip")),
  );

  await expect(ask(site)).rejects.toThrow("holds next to nothing");
});

const FILE = gzipSync(randomBytes(200_000));
const ZIPPED = gzipSync(FILE);

test.each<[string, Buffer, (start: number) => [Buffer, string?], number]>([
  ["only labels", FILE, (start) => [FILE.subarray(start), "gzip"], 1],
  ["leaves a range alone", ZIPPED, (start) => [FILE.subarray(start)], 1],
  ["gzips a range", ZIPPED, (start) => [gzipSync(FILE.subarray(start)), "gzip"], 1],
  ["takes the range of its gzip", ZIPPED, (start) => [ZIPPED.subarray(start), "gzip"], 2],
])("a cut download is completed behind a proxy that %s", async (_, whole, rangeFrom, starts) => {
  const site = await listen(({ headers }, response) => {
    const start = Number(/\d+/.exec(headers.range ?? "")?.[0] ?? 0);
    const [body, label] = start ? rangeFrom(start) : [whole, "gzip"];
    if (label) response.setHeader("content-encoding", label);
    if (start)
      response.writeHead(206, {
        "content-range": `bytes ${start}-${FILE.length - 1}/${FILE.length}`,
      });
    // Left open, so that all of it is read before the time-out cuts it.
    return site.requests.length === 1
      ? response.write(body.subarray(0, 100_000))
      : response.end(body);
  });

  const bytes = await new HttpClient({ timeoutSeconds: 0.4 }).fetch(
    { url: site.url, isGzipFile: true },
    ({ resuming }) => readBody(resuming(), FILE.length),
  );

  expect(bytes.equals(FILE)).toBe(true);
  expect(site.requests.filter(({ headers }) => !headers.range)).toHaveLength(starts);
});
