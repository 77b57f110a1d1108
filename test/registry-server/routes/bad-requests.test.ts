import { once } from "node:events";
import { readdirSync } from "node:fs";
import { type ClientRequest, request } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { LIMITS } from "../../../lib/base/limits.ts";
import { serve } from "../../support/server.ts";
import { enrolled, newUser, Publisher, refusal } from "./wire.ts";

const MIB = 1024 * 1024;

function startUpload({ server, headers }: Publisher, more: Record<string, number> = {}) {
  const options = { method: "POST", headers: { ...headers, ...more }, agent: false };
  const upload = request(`${server.url}/v1/publish`, options).on("error", () => {});
  upload.flushHeaders();
  return upload;
}

async function replyTo(upload: ClientRequest) {
  const [reply] = await once(upload, "response");
  const body = await text(reply);
  upload.destroy();
  return new Response(body, { status: reply.statusCode });
}

test("a wrong token or a declared excess is refused before any of the body is sent", async () => {
  const alice = await newUser(await serve());
  const stranger = new Publisher(alice.server, "bob", "cog_unknown");
  await refusal(replyTo(startUpload(stranger, { "content-length": MIB })), 401, "unauthorized");
  const excess = { "content-length": LIMITS.archiveBytes + 1 };
  await refusal(replyTo(startUpload(alice, excess)), 413, "too-large");
});

test("a client that is still sending receives its refusal", async () => {
  const stranger = new Publisher(await serve(), "bob", "cog_unknown");
  const body = Buffer.alloc(32 * MIB);
  await refusal(stranger.upload(body), 401, "unauthorized");
  await refusal(replyTo(startUpload(stranger).end(body)), 401, "unauthorized");
});

test("an upload of no declared length is stopped at the limit", async () => {
  const alice = await newUser(await serve());
  const upload = startUpload(alice);
  Readable.from(Array(LIMITS.archiveBytes / MIB + 16).fill(Buffer.alloc(MIB))).pipe(upload);

  await refusal(replyTo(upload), 413, "too-large");
  expect(readdirSync(join(alice.server.data, "uploads"))).toEqual([]);
});

test("an abandoned upload leaves no file and no warning", async () => {
  const alice = await enrolled(await serve({ ownProcess: true }));
  const uploads = () => readdirSync(join(alice.server.data, "uploads"));
  const upload = startUpload(alice);
  upload.write("half");
  await expect.poll(uploads, { timeout: 10_000 }).toHaveLength(1);

  upload.destroy();

  await expect.poll(uploads, { timeout: 10_000 }).toEqual([]);
  await alice.publishes("gears");
  expect(alice.server.run.output.stderr).not.toMatch(/"level":"(warn|error)"/);
});

test("every malformed request gets a failure body", async () => {
  const { server, headers } = await newUser(await serve());
  const get = (path: string) => fetch(server.url + path);
  const post = (path: string, type: string, body: string) =>
    fetch(server.url + path, {
      method: "POST",
      headers: { ...headers, "content-type": type },
      body,
    });

  await refusal(get("/v2/anything"), 404, "not-found");
  await refusal(get("/v1/index/%zz"), 400, "invalid-request");
  await refusal(get("/v1/index/a%00b"), 400, "invalid-name");
  await refusal(get(`/v1/index/${"a".repeat(500)}`), 400, "invalid-request");
  await refusal(get("/v1/blobs/sha256/..%2Fregistry.sqlite"), 404, "unknown-blob");
  await refusal(get(`/?${"a".repeat(20_000)}`), 431, "invalid-request");
  await refusal(post("/v1/publish", "application/json", "{}"), 415, "unsupported-type");
  await refusal(post("/v1/account/history", "application/json", "{"), 400, "invalid-request");
  await refusal(
    post("/v1/account/history", "application/json", " ".repeat(17 * MIB)),
    413,
    "too-large",
  );
});
