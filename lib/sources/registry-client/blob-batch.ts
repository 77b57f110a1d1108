import { LIMITS } from "../../base/limits.ts";
import { BATCH_BLOBS_PATH, type Want } from "../../formats/protocol/index.ts";
import { type Digest, isDigest } from "../../formats/signing/index.ts";
import type { Connection } from "./connection.ts";

const HEADING_BYTES = 96;
const LINE_FEED = 0x0a;

export interface ArchiveReceiver {
  allocate(size: number): Uint8Array;
  /** Takes one archive, unverified, or no bytes for one that is left out. No more is read while its promise is pending. */
  receive(checksum: Digest, bytes: Uint8Array): Promise<unknown> | undefined;
  /** Told how many bytes of an archive have come so far. */
  onProgress?(checksum: Digest, position: number): void;
  readonly signal?: AbortSignal;
}

/**
 * Streams many archives in one request, handing each on as soon as it is whole. It promises nothing:
 * one that was left out or cut off is fetched by the plain route, which can say what is wrong.
 */
export async function streamArchives(
  connection: Connection,
  checksums: readonly Digest[],
  receiver: ArchiveReceiver,
): Promise<void> {
  for (let at = 0; at < checksums.length; at += LIMITS.batchItems) {
    const asked = checksums.slice(at, at + LIMITS.batchItems);
    const expected = new Set(asked);
    await stream(
      connection,
      { checksums: asked },
      (checksum) => expected.delete(checksum),
      receiver,
    );
  }
}

/** As `streamArchives`, for those that the registry expects a resolution of `wants` to choose. */
export function streamGuessedArchives(
  connection: Connection,
  wants: readonly Want[],
  receiver: ArchiveReceiver,
): Promise<void> {
  const seen = new Set<Digest>();
  const admits = (checksum: Digest): boolean =>
    !seen.has(checksum) && seen.add(checksum).size <= LIMITS.batchItems;
  const json = { checksums: [], wants: wants.slice(0, LIMITS.batchItems) };
  return stream(connection, json, admits, receiver);
}

function stream(
  connection: Connection,
  json: unknown,
  admits: (checksum: Digest) => boolean,
  receiver: ArchiveReceiver,
): Promise<void> {
  const { signal } = receiver;
  const call = { method: "POST", path: BATCH_BLOBS_PATH, json, once: true, signal } as const;
  return connection.send(call, async ({ status, body }) => {
    if (status === 200) await readFrames(body, admits, receiver);
  });
}

/** Stops at the first heading that is malformed, too large or not admitted. */
export async function readFrames(
  body: AsyncIterable<Uint8Array>,
  admits: (checksum: Digest) => boolean,
  receiver: ArchiveReceiver,
): Promise<void> {
  let heading = "";
  let frame: { readonly checksum: Digest; readonly bytes: Uint8Array; filled: number } | undefined;
  for await (const chunk of body) {
    for (let at = 0; at < chunk.length;) {
      if (frame === undefined) {
        const piece = chunk.subarray(at, at + HEADING_BYTES);
        const end = piece.indexOf(LINE_FEED) + 1 || piece.length;
        heading += Buffer.from(piece.buffer, piece.byteOffset, end).toString("latin1");
        at += end;
        if (!heading.endsWith("\n") && heading.length < HEADING_BYTES) continue;
        const [, checksum, size] = /^(\S+) (\d+)\n$/.exec(heading) ?? [];
        if (!isDigest(checksum) || Number(size) > LIMITS.batchedArchiveBytes || !admits(checksum))
          return;
        frame = { checksum, bytes: receiver.allocate(Number(size)), filled: 0 };
        heading = "";
      }
      const part = chunk.subarray(at, at + frame.bytes.length - frame.filled);
      frame.bytes.set(part, frame.filled);
      frame.filled += part.length;
      at += part.length;
      receiver.onProgress?.(frame.checksum, frame.filled);
      if (frame.filled < frame.bytes.length) continue;
      const pause = receiver.receive(frame.checksum, frame.bytes);
      frame = undefined;
      if (pause) await pause;
    }
  }
}
