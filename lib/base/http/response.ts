import type { IncomingHttpHeaders } from "node:http";
import { CogError } from "../errors/index.ts";
import { byteSize } from "../text/index.ts";

export interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** The origin that replied, if a redirect led away from the one that was asked. */
  readonly redirectedTo?: string | undefined;
  /** With any `Content-Encoding` undone. */
  readonly body: AsyncIterable<Uint8Array>;
  /** In place of `body`, for a file that never changes: if the connection breaks, it requests the rest. */
  readonly resuming: () => AsyncIterable<Uint8Array>;
}

/** Passes chunks on, and stops at the first byte past `limit`. */
export async function* limited(
  body: AsyncIterable<Uint8Array>,
  limit: number,
): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit)
      throw new CogError("too-large", `the reply is larger than ${byteSize(limit)}`);
    yield chunk;
  }
}

/** Passes chunks on, and tells `onProgress` how many bytes have come so far. */
export async function* counted(
  body: AsyncIterable<Uint8Array>,
  onProgress: (position: number) => void,
): AsyncIterable<Uint8Array> {
  let position = 0;
  for await (const chunk of body) {
    onProgress((position += chunk.length));
    yield chunk;
  }
}

export async function readBody(body: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of limited(body, limit)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
