// The one call that the registry makes to Kubo's RPC API.

import { randomUUID } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { Readable } from "node:stream";
import * as v from "valibot";
import { messageOf } from "../../lib/base/errors/index.ts";
import { type OpenResponse, readBody } from "../../lib/base/http/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import type { Outgoing, OutgoingRequest } from "../outgoing/index.ts";

const IMPORT_SECONDS = 300;
const REPLY_BYTES = 1024 * 1024;

const RootLineSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    Root: v.object({ Cid: v.object({ "/": v.string() }), PinErrorMsg: v.optional(v.literal("")) }),
  }),
);

export interface IpfsNode {
  readonly api: string;
  readonly outgoing: Outgoing;
}

export class NodeDown extends Error {}

/** Imports and pins the CAR file whose root is `cid`. */
export async function importCar(
  node: IpfsNode,
  car: string,
  cid: string,
  stop: AbortSignal,
): Promise<void> {
  const signal = AbortSignal.any([stop, AbortSignal.timeout(IMPORT_SECONDS * 1000)]);
  const reply = await post(node, car, signal).catch((error: unknown) => {
    throw new NodeDown(`cannot reach the IPFS node at ${node.api}: ${messageOf(error)}`);
  });
  const text = String(await readBody(reply.body, REPLY_BYTES));
  // Kubo reports a failed pin in a line of a reply whose status is 200.
  const lines = text.split("\n").map((line) => v.safeParse(RootLineSchema, line));
  if (
    reply.status >= 300 ||
    !lines.some((line) => line.success && line.output.Root.Cid["/"] === cid)
  )
    throw new Error(`the IPFS node did not confirm ${cid} (status ${reply.status})`);
}

/** Follows the redirects that keep a request's method and body. */
async function post(
  { api, outgoing }: IpfsNode,
  car: string,
  signal: AbortSignal,
): Promise<OpenResponse> {
  const limits = { timeoutSeconds: IMPORT_SECONDS };
  let url = new URL(`${api}/api/v0/dag/import?pin-roots=true`);
  for (let hop = 0; ; hop++) {
    const reply = await outgoing.send({ url, method: "POST", ...formOf(car), signal, limits });
    const { location } = reply.headers;
    if (![307, 308].includes(reply.status) || !location || hop === LIMITS.redirects) return reply;
    reply.close();
    url = new URL(location, url);
  }
}

/** A form with one file, streamed from disk. */
function formOf(file: string): Pick<OutgoingRequest, "headers" | "body"> {
  const boundary = randomUUID();
  const head = Buffer.from(
    `--${boundary}\r\nContent-Disposition: form-data; name="file"; filename="archive.car"\r\n` +
      "Content-Type: application/octet-stream\r\n\r\n",
  );
  const tail = Buffer.from(`\r\n--${boundary}--\r\n`);
  async function* parts(): AsyncIterable<Buffer> {
    yield head;
    yield* createReadStream(file);
    yield tail;
  }
  return {
    headers: {
      "content-type": `multipart/form-data; boundary=${boundary}`,
      "content-length": head.length + statSync(file).size + tail.length,
    },
    body: Readable.from(parts(), { objectMode: false }),
  };
}
