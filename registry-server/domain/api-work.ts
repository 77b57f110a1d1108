// What `api-jobs.ts` runs, and the program of its thread. It is only ever loaded by `import()`, so
// that the bundler gives it a file of its own and the thread does not load the whole server.

import { createReadStream } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import { type ApiChange, formatApi, parseApi } from "../../lib/api/index.ts";
import { apiOfArchive, breaksBetween } from "../../lib/compatibility/index.ts";
import { CogError } from "../../lib/errors/index.ts";

export const THREAD = { program: import.meta.url, name: "cog-api-job" } as const;

export type Job =
  | { readonly file: string }
  | { readonly before: Uint8Array; readonly after: Uint8Array };
export type Reply =
  | { readonly value: unknown }
  | { readonly refusal: Pick<CogError, "code" | "message" | "causes" | "hint"> };

export async function answer(job: Job): Promise<Reply> {
  try {
    return { value: "file" in job ? await read(job.file) : compare(job.before, job.after) };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    const { code, message, causes, hint } = error;
    return { refusal: { code, message, causes, hint } };
  }
}

async function read(file: string): Promise<Uint8Array> {
  return gzipSync(formatApi((await apiOfArchive(createReadStream(file))).api));
}

function compare(before: Uint8Array, after: Uint8Array): ApiChange[] {
  const old = parseApi(expand(before));
  return breaksBetween(old, parseApi(expand(after), old));
}

/** Into one buffer of the size that the trailer gives, rather than into pieces and then a copy. */
function expand(gzip: Uint8Array): Buffer {
  const size = new DataView(gzip.buffer, gzip.byteOffset).getUint32(gzip.length - 4, true);
  return gunzipSync(gzip, { chunkSize: size + constants.Z_MIN_CHUNK });
}

if (workerData === THREAD.name) {
  parentPort?.once("message", (job: Job) => {
    void answer(job).then((reply) => parentPort?.postMessage(reply, []));
  });
}
