import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { HttpClient, readBody } from "../../../lib/base/http/index.ts";
import type { Handler } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { forward, listen, passTo } from "./support.ts";

const DATA = randomBytes(3_000_000);

/** Closes the connection once `part` is on its way. */
function cutAfter(response: ServerResponse, part: Buffer | string) {
  response.flushHeaders();
  response.write(part, () => response.socket?.end());
}

/** A registry behind a network in which `change` decides what arrives of each reply with an archive. */
async function behindFaultyNetwork(change: (body: Buffer, isRange: boolean) => Buffer) {
  const registry = await startRegistry();
  await registry.package("gears").file("vbc/lib.vbc", DATA).publish();
  const front = await listen(async (request, response) => {
    if (!request.url!.startsWith("/v1/blobs/sha256/")) return passTo(registry)(request, response);
    const reply = await forward(request, registry);
    const part = change(await buffer(reply), reply.statusCode === 206);
    return cutAfter(
      response.writeHead(reply.statusCode!, { ...reply.headers, connection: "close" }),
      part,
    );
  });
  return { front, app: project(front).dependency("gears", "1").build() };
}

test("a large archive arrives over a connection that breaks more often than there are retries", async () => {
  const { front, app } = await behindFaultyNetwork((body) => body.subarray(0, 500_000));

  await app.cog("install").succeeds();

  expect(readFileSync(join(app.folder, "target/cogs/gears/vbc/lib.vbc")).equals(DATA)).toBe(true);
  expect(front.requests.filter(({ headers }) => headers.range).length).toBeGreaterThanOrEqual(6);
  expect(
    front.requests.filter(({ url, headers }) => url!.includes("/sha256/") && !headers.range),
  ).toHaveLength(1);
});

test("the checksum covers the bytes from before the cut", async () => {
  const { app } = await behindFaultyNetwork((body, isRange) =>
    isRange ? body : body.subarray(0, 2_000_000).fill(0, 1000, 1010),
  );

  await app.cog("install").fails("checksum-mismatch");
});

test("a download that stops moving is reported as the network's fault", async () => {
  const { app } = await behindFaultyNetwork((body, isRange) =>
    body.subarray(0, isRange ? 0 : 500_000),
  );

  await app.cog("install").fails("unreachable", "the connection was cut");
});

const reply =
  (status: number, text: string, headers: OutgoingHttpHeaders = {}): Handler =>
  (_, response) =>
    response.writeHead(status, headers).end(text);
const half: Handler = (_, response) => cutAfter(response, "abc");
const whole = reply(200, "abcdef");
const range = (text: string, span: string) =>
  reply(206, text, { "content-range": `bytes ${span}` });
const rest = range("def", "3-5/6");
const nothing: Handler = (_, response) =>
  cutAfter(response.writeHead(206, { "content-range": "bytes 3-5/6" }), "");

/** Each request goes to the next handler. Returns the text or the error's code, and each `Range`. */
async function download(handlers: Handler[], retries = 2) {
  const site = await listen((...exchange) => handlers.shift()!(...exchange));
  const text = await new HttpClient({ retries, timeoutSeconds: 1 })
    .fetch(site, async ({ resuming }) => (await readBody(resuming(), 100)).toString())
    .catch(({ code }) => code);
  return [text, ...site.requests.map(({ headers }) => headers.range ?? "all")];
}

test.each([
  ["ignores the range", whole],
  ["refuses it", reply(416, "")],
  ["sends another", range("cdef", "2-5/6")],
  ["sends a part of it", range("de", "3-4/6")],
  ["does not say what it sends", reply(206, "def")],
])("a download starts again if the server %s", async (_, answer) => {
  expect(await download([half, answer, whole])).toEqual(["abcdef", "all", "bytes=3-", "all"]);
});

test("a time-out, a busy server and a try that brings nothing lose no bytes", async () => {
  const silent: Handler = (_, response) => response.write("abc");

  expect(await download([silent, reply(503, ""), nothing, rest])).toEqual([
    "abcdef",
    "all",
    ...Array(3).fill("bytes=3-"),
  ]);
});

test("the retries bound the tries that bring nothing", async () => {
  expect(await download([half, nothing, nothing, rest], 1)).toEqual([
    "unreachable",
    "all",
    "bytes=3-",
    "bytes=3-",
  ]);
  expect(await download([half, rest], 0)).toEqual(["unreachable", "all"]);
});
