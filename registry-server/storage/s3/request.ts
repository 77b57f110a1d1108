import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { AwsV4Signer } from "aws4fetch";
import type { OpenResponse } from "../../../lib/base/http/index.ts";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import type { Outgoing } from "../../outgoing/index.ts";
import { causeOf, type Outage, storageFull, unavailable } from "../outage.ts";
import type { Bucket } from "./bucket.ts";
import { textOf } from "./xml.ts";

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 100;
/** Connections are not limited, since a slow client holds one for its whole download. */
const S3_LIMITS = { timeoutSeconds: 15 };
const FULL = /Quota|StorageFull|InsufficientCapacity/;

export interface S3 {
  readonly bucket: Bucket;
  readonly outgoing: Outgoing;
}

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

/**
 * Every request is idempotent, and is retried if it or `read` has a transient failure. `read` must
 * read the body to its end, or close the reply.
 */
export async function send<T>(
  s3: S3,
  request: S3Request,
  read: (reply: OpenResponse) => T | Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    let failure: Failure;
    try {
      const reply = await exchange(s3, request);
      if (request.expect.includes(reply.status)) return await read(reply);
      failure = await refusal(reply);
    } catch (error) {
      failure = { outage: unavailable("archive store", describe(error)), isTransient: true };
    }
    if (!failure.isTransient || attempt === ATTEMPTS) throw failure.outage;
    await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1) * (0.5 + Math.random()));
  }
}

/** Adds Node's own wording, which names the address. */
function describe(error: unknown): string {
  const summary = causeOf(error);
  const detail = error instanceof Error && error.cause ? causeOf(error.cause) : "";
  return summary.includes(detail) ? summary : `${summary} (${detail})`;
}

interface Failure {
  readonly outage: Outage;
  readonly isTransient: boolean;
}

/** Only the code is kept: the rest of an error can quote the session token. */
async function refusal(reply: OpenResponse): Promise<Failure> {
  const status = reply.status;
  const code = /^\w{1,64}$/.exec(textOf(await text(reply.body), "Code") ?? "")?.[0] ?? "";
  const cause = `S3 answered ${status} ${code}`.trim();
  if (status === 507 || FULL.test(code)) return { outage: storageFull(cause), isTransient: false };
  const isTransient = status >= 500 || status === 429 || code === "RequestTimeout";
  return { outage: unavailable("archive store", cause), isTransient };
}

async function exchange({ bucket, outgoing }: S3, request: S3Request): Promise<OpenResponse> {
  const { method, file } = request;
  const { url, headers } = await new AwsV4Signer({
    ...bucket.credentials,
    service: "s3",
    region: bucket.region,
    method,
    url: urlOf(bucket, request),
    headers: { ...request.headers, "x-amz-content-sha256": file?.hex ?? sha256Hex("") },
  }).sign();
  const body = file && { file: file.path };
  return outgoing.send({
    url,
    method,
    headers: Object.fromEntries(headers),
    body,
    limits: S3_LIMITS,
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
