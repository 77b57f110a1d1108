// Reads the APIs of large cogs on a worker, which keeps the command's peak memory low.

import { statSync } from "node:fs";
import { CogError } from "../../base/errors/index.ts";
import { JobThread } from "../../base/job-thread.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize } from "../../base/text/index.ts";
import type { Manifest } from "../../formats/manifest/index.ts";
import type { ReleaseFacts } from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import { type Api, isApiSource, PackedList } from "../index.ts";
import type { PackedApi } from "./read-jobs.ts";
import { featureNames } from "./read.ts";

/** Below these, a worker would take more memory than it saves. */
const SMALL_SOURCES = 2 * 1024 * 1024;
const SMALL_ARCHIVE = 512 * 1024;

export const API_HEAP = {
  heapBytes: LIMITS.apiHeapBytes,
  outOfMemory(): CogError {
    const message = `checking the API needs more than ${byteSize(LIMITS.apiHeapBytes)} of memory`;
    return new CogError("api-too-large", message, { hint: "split the cog" });
  },
};

const thread = new JobThread({ ...API_HEAP, load: () => import("./read-jobs.ts") });

interface ReleaseApi {
  readonly name: string;
  readonly facts: ReleaseFacts;
  readonly api: Api;
}

export async function readFilesApi(
  files: readonly { readonly path: string; readonly source: { readonly file: string } }[],
  manifest: Manifest,
): Promise<Api> {
  const sources = files
    .filter(({ path }) => isApiSource(path))
    .map(({ path, source: { file } }) => ({ path, file, size: statSync(file).size }));
  const inline = sources.reduce((total, { size }) => total + size, 0) <= SMALL_SOURCES;
  return unpack(await thread.run("files", [sources, featureNames(manifest)], { inline }));
}

/** Verifies the archive too. */
export async function readArchiveApi(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  { size, checksum }: { readonly size: number; readonly checksum?: Digest },
): Promise<ReleaseApi> {
  const inline = size <= SMALL_ARCHIVE;
  const read = await (inline || input instanceof Uint8Array
    ? thread.run("archive", [input, checksum], { inline })
    : withStream(input, (stream) =>
        thread.run("archive", [stream, checksum], { transfer: [stream] }),
      ));
  return { ...read, api: unpack(read.api) };
}

/** Rethrows a failure of `input` as it was: the worker gets only a copy, which has lost its class. */
async function withStream<T>(
  input: AsyncIterable<Uint8Array>,
  use: (stream: ReadableStream<Uint8Array>) => Promise<T>,
): Promise<T> {
  const chunks = input[Symbol.asyncIterator]();
  let failure: unknown;
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await chunks.next().catch((error: unknown) => Promise.reject((failure = error)));
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
  try {
    return await use(stream);
  } catch (error) {
    throw failure ?? error;
  } finally {
    // Waits for a read that is in progress, or a download would take its end for a cut and resume.
    await chunks.return?.();
  }
}

function unpack(api: PackedApi): Api {
  return { ...api, items: new PackedList(api.items) };
}
