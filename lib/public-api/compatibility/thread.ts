// Reads and compares the APIs of large cogs on a worker, which keeps the command's peak memory low.

import { statSync } from "node:fs";
import { CogError } from "../../base/errors/index.ts";
import { JobThread } from "../../base/job-thread.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize } from "../../base/text/index.ts";
import type { Manifest } from "../../formats/manifest/index.ts";
import type { ReleaseFacts } from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import { type Api, type ApiChange, isApiSource } from "../index.ts";
import { pack, unpack } from "./packed-api.ts";
import type { ApiJson } from "./read-jobs.ts";
import { featureNames, type SourceFile } from "./read.ts";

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

type Files = readonly { readonly path: string; readonly source: { readonly file: string } }[];

export async function readFilesApi(files: Files, manifest: Manifest): Promise<Api> {
  const { sources, inline } = sourcesAmong(files);
  return unpack(await thread.run("files", [sources, featureNames(manifest)], { inline }));
}

export function readFilesApiJson(files: Files, manifest: Manifest): Promise<ApiJson> {
  const { sources, inline } = sourcesAmong(files);
  return thread.run("filesAsJson", [sources, featureNames(manifest)], { inline });
}

/** `after` is from `formatApi`. */
export function breaksInJson(before: Api, after: Uint8Array): Promise<ApiChange[]> {
  return thread.run("breaks", [pack(before), after], { inline: after.length <= SMALL_SOURCES });
}

function sourcesAmong(files: Files): { sources: SourceFile[]; inline: boolean } {
  const sources = files
    .filter(({ path }) => isApiSource(path))
    .map(({ path, source: { file } }) => ({ path, file, size: statSync(file).size }));
  return { sources, inline: sources.reduce((total, { size }) => total + size, 0) <= SMALL_SOURCES };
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
