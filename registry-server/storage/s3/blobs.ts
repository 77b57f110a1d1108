import { stat } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { buffer, text } from "node:stream/consumers";
import { type Digest, digestHex, isDigest, toDigest } from "../../../lib/formats/signing/index.ts";
import { type Blobs, checkWhole, type StoredBlob } from "../blobs.ts";
import { unavailable } from "../outage.ts";
import { type Bucket, bucketAt } from "./bucket.ts";
import { type S3Request, send } from "./request.ts";
import { elementsOf, textOf } from "./xml.ts";

const PAGE_KEYS = 1000;
/** A slow reader silences the connection too, so this outlasts the server's patience with one. */
const DOWNLOAD_SILENCE_MS = 150_000;

/** Keeps `<prefix>/sha256/<hex>`. Rejects unless the bucket can be listed. */
export async function openS3(address: string, env = process.env): Promise<Blobs> {
  const bucket = bucketAt(address, env);
  await listPage(bucket, { "max-keys": "1" });
  const object = <T>(
    checksum: Digest,
    request: Omit<S3Request, "key">,
    read: (reply: IncomingMessage) => T | Promise<T>,
  ): Promise<T> => send(bucket, { ...request, key: folderOf(bucket) + digestHex(checksum) }, read);
  return {
    async put(checksum, path) {
      const headers = {
        "content-length": String((await stat(path)).size),
        "content-type": "application/octet-stream",
      };
      const file = { path, hex: digestHex(checksum) };
      await object(checksum, { method: "PUT", headers, file, expect: [200] }, text);
    },
    read(checksum, { start, end }) {
      const headers = { range: `bytes=${start}-${end}` };
      return object(checksum, { method: "GET", headers, expect: [200, 206] }, (reply) => {
        // Some stores answer a range that covers everything with 200.
        if (reply.statusCode === 206 || (start === 0 && lengthOf(reply) <= end + 1))
          return reply.setTimeout(DOWNLOAD_SILENCE_MS);
        reply.destroy();
        throw new Error("S3 ignored the range");
      });
    },
    readSmall: async (checksum, size) =>
      checkWhole(await object(checksum, { method: "GET", expect: [200] }, buffer), checksum, size),
    size: (checksum) =>
      object(checksum, { method: "HEAD", expect: [200, 404] }, (reply) =>
        reply.resume().statusCode === 200 ? lengthOf(reply) : undefined,
      ),
    list: () => list(bucket),
    async remove(checksum) {
      await object(checksum, { method: "DELETE", expect: [200, 204, 404] }, text);
    },
  };
}

function folderOf({ prefix }: Bucket): string {
  return `${prefix}sha256/`;
}

function lengthOf({ headers }: IncomingMessage): number {
  return Number(headers["content-length"]);
}

async function* list(bucket: Bucket): AsyncIterable<StoredBlob> {
  let token: string | undefined;
  do {
    const query = { "max-keys": String(PAGE_KEYS), ...(token && { "continuation-token": token }) };
    const page = await listPage(bucket, query);
    for (const entry of elementsOf(page, "Contents")) {
      const checksum = toDigest((textOf(entry, "Key") ?? "").slice(folderOf(bucket).length));
      const modified = new Date(textOf(entry, "LastModified") ?? "");
      if (isDigest(checksum)) yield { checksum, size: Number(textOf(entry, "Size")), modified };
    }
    token = textOf(page, "NextContinuationToken");
  } while (token);
}

async function listPage(bucket: Bucket, paging: Record<string, string>): Promise<string> {
  const query = { "list-type": "2", prefix: folderOf(bucket), ...paging };
  const page = await send(bucket, { method: "GET", key: "", query, expect: [200] }, text);
  if (page.includes("</ListBucketResult>")) return page;
  throw unavailable("archive store", "the endpoint's answer is not an S3 listing");
}
