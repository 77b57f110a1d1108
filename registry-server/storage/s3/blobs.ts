import { Readable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import type { OpenResponse } from "../../../lib/base/http/index.ts";
import { type Digest, digestHex, isDigest, toDigest } from "../../../lib/formats/signing/index.ts";
import { Outgoing } from "../../outgoing/index.ts";
import { type Blobs, checkWhole, type StoredBlob } from "../blobs.ts";
import { unavailable } from "../outage.ts";
import { type Bucket, bucketAt } from "./bucket.ts";
import { type S3, type S3Request, send } from "./request.ts";
import { elementsOf, textOf } from "./xml.ts";

const PAGE_KEYS = 1000;

/** Keeps `<prefix>/sha256/<hex>`. Rejects unless the bucket can be listed. */
export async function openS3(
  address: string,
  env = process.env,
  outgoing: Outgoing = new Outgoing(undefined, env),
): Promise<Blobs> {
  const bucket = bucketAt(address, env);
  const s3 = { bucket, outgoing };
  await listPage(s3, { "max-keys": "1" });
  const object = <T>(
    checksum: Digest,
    request: Omit<S3Request, "key">,
    read: (reply: OpenResponse) => T | Promise<T>,
  ): Promise<T> => send(s3, { ...request, key: folderOf(bucket) + digestHex(checksum) }, read);
  return {
    async put(checksum, path) {
      const headers = { "content-type": "application/octet-stream" };
      const file = { path, hex: digestHex(checksum) };
      await object(checksum, { method: "PUT", headers, file, expect: [200] }, bodyText);
    },
    read(checksum, { start, end }) {
      const headers = { range: `bytes=${start}-${end}` };
      return object(checksum, { method: "GET", headers, expect: [200, 206] }, (reply) => {
        // Some stores reply to a range that covers everything with 200.
        if (reply.status === 206 || (start === 0 && lengthOf(reply) <= end + 1))
          return Readable.from(reply.body, { objectMode: false }).once("close", () =>
            reply.close(),
          );
        reply.close();
        throw new Error("S3 ignored the range");
      });
    },
    readSmall: async (checksum, size) =>
      checkWhole(
        await object(checksum, { method: "GET", expect: [200] }, ({ body }) => buffer(body)),
        checksum,
        size,
      ),
    size: (checksum) =>
      object(checksum, { method: "HEAD", expect: [200, 404] }, (reply) => {
        reply.close();
        return reply.status === 200 ? lengthOf(reply) : undefined;
      }),
    list: () => list(s3),
    async remove(checksum) {
      await object(checksum, { method: "DELETE", expect: [200, 204, 404] }, bodyText);
    },
  };
}

function folderOf({ prefix }: Bucket): string {
  return `${prefix}sha256/`;
}

function bodyText({ body }: OpenResponse): Promise<string> {
  return text(body);
}

function lengthOf({ headers }: OpenResponse): number {
  return Number(headers["content-length"]);
}

async function* list(s3: S3): AsyncIterable<StoredBlob> {
  let token: string | undefined;
  do {
    const query = { "max-keys": String(PAGE_KEYS), ...(token && { "continuation-token": token }) };
    const page = await listPage(s3, query);
    for (const entry of elementsOf(page, "Contents")) {
      const checksum = toDigest((textOf(entry, "Key") ?? "").slice(folderOf(s3.bucket).length));
      const modified = new Date(textOf(entry, "LastModified") ?? "");
      if (isDigest(checksum)) yield { checksum, size: Number(textOf(entry, "Size")), modified };
    }
    token = textOf(page, "NextContinuationToken");
  } while (token);
}

async function listPage(s3: S3, paging: Record<string, string>): Promise<string> {
  const query = { "list-type": "2", prefix: folderOf(s3.bucket), ...paging };
  const page = await send(s3, { method: "GET", key: "", query, expect: [200] }, bodyText);
  if (page.includes("</ListBucketResult>")) return page;
  throw unavailable("archive store", "the endpoint's answer is not an S3 listing");
}
