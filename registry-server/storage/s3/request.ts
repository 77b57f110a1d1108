// Node's own client, since a piped file is sure to keep memory flat and `fetch` is not.

import { createReadStream } from "node:fs";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { AwsV4Signer } from "aws4fetch";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { causeOf, type Outage, storageFull, unavailable } from "../outage.ts";
import type { Bucket } from "./bucket.ts";
import { textOf } from "./xml.ts";

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 100;
const SILENCE_TIMEOUT_MS = 15_000;
const FULL = /Quota|StorageFull|InsufficientCapacity/;

export interface S3Request {
  readonly method: "GET" | "HEAD" | "PUT" | "DELETE";
  /** Empty for the bucket itself. */
  readonly key: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** The body. The store refuses it unless it has this SHA-256. */
  readonly file?: { readonly path: string; readonly hex: string };
  /** The statuses that are not a failure. */
  readonly expect: readonly number[];
}

/** Every request is safe to repeat, and is repeated if it or `read` fails in a way that can pass. */
export async function send<T>(
  bucket: Bucket,
  request: S3Request,
  read: (reply: IncomingMessage) => T | Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    let failure: Failure;
    try {
      const reply = await exchange(bucket, request);
      if (request.expect.includes(reply.statusCode ?? 0)) return await read(reply);
      failure = await refusal(reply);
    } catch (error) {
      failure = { outage: unavailable("archive store", causeOf(error)), mayPass: true };
    }
    if (!failure.mayPass || attempt === ATTEMPTS) throw failure.outage;
    await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1) * (0.5 + Math.random()));
  }
}

interface Failure {
  readonly outage: Outage;
  readonly mayPass: boolean;
}

/** Only the code is kept: the rest of an error can quote the session token. */
async function refusal(reply: IncomingMessage): Promise<Failure> {
  const status = reply.statusCode ?? 0;
  const code = /^\w{1,64}$/.exec(textOf(await text(reply), "Code") ?? "")?.[0] ?? "";
  const cause = `S3 answered ${status} ${code}`.trim();
  if (status === 507 || FULL.test(code)) return { outage: storageFull(cause), mayPass: false };
  const mayPass = status >= 500 || status === 429 || code === "RequestTimeout";
  return { outage: unavailable("archive store", cause), mayPass };
}

async function exchange(bucket: Bucket, request: S3Request): Promise<IncomingMessage> {
  const { method, file } = request;
  const { url, headers } = await new AwsV4Signer({
    ...bucket.credentials,
    service: "s3",
    region: bucket.region,
    method,
    url: urlOf(bucket, request),
    headers: { ...request.headers, "x-amz-content-sha256": file?.hex ?? sha256Hex("") },
  }).sign();
  return new Promise((resolve, reject) => {
    const open = url.protocol === "https:" ? httpsRequest : httpRequest;
    const options = { method, headers: Object.fromEntries(headers), timeout: SILENCE_TIMEOUT_MS };
    const outgoing = open(url, options, (reply) => {
      // A refusal can come before the whole body is sent.
      reply.once("end", () => outgoing.writableEnded || outgoing.destroy());
      resolve(reply);
    });
    outgoing.on("error", reject).on("timeout", () => outgoing.destroy(new Error("S3 is silent")));
    if (file === undefined) return void outgoing.end();
    const body = createReadStream(file.path).on("error", (error) => outgoing.destroy(error));
    body.pipe(outgoing.once("close", () => body.destroy()));
  });
}

function urlOf(bucket: Bucket, { key, query = {} }: S3Request): string {
  const pairs = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`);
  const path = key.split("/").map(encode).join("/");
  return `${bucket.url}/${path}${pairs.length > 0 ? "?" : ""}${pairs.join("&")}`;
}

/** As the signature encodes it. */
function encode(part: string): string {
  const escaped = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(part).replace(/[!'()*]/g, escaped);
}
