// Reading and comparing APIs takes seconds for a large cog, so that happens on a thread of its own:
// one at a time, with a bounded heap that is given back afterwards. APIs travel compressed.

import { createReadStream } from "node:fs";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { gunzipSync, gzipSync } from "node:zlib";
import { type Api, type ApiChange, formatApi, parseApi } from "../../lib/api/index.ts";
import { apiOfArchive, breaksBetween } from "../../lib/compatibility/index.ts";
import { CogError, systemCode } from "../../lib/errors/index.ts";
import { LIMITS } from "../../lib/limits/index.ts";
import { byteSize } from "../../lib/text/index.ts";

const THREAD = "cog-api-job";
/** Below these, the work takes less time than a thread takes to start. */
const SMALL_SOURCES = 32 * 1024;
const SMALL_APIS = 4 * 1024;

type Job = { readonly file: string } | { readonly before: Uint8Array; readonly after: Uint8Array };
type Reply =
  | { readonly value: unknown }
  | { readonly refusal: Pick<CogError, "code" | "message" | "causes" | "hint"> };

let queue: Promise<unknown> = Promise.resolve();

/** Gzip of `formatApi`, for the archive in `file`. */
export function readApi(file: string, sourceBytes: number = Infinity): Promise<Uint8Array> {
  return sourceBytes <= SMALL_SOURCES ? read(file) : onThread({ file });
}

export async function findBreaks(before: Uint8Array, after: Uint8Array): Promise<ApiChange[]> {
  return before.length + after.length <= SMALL_APIS
    ? compare(before, after)
    : onThread({ before, after });
}

async function read(file: string): Promise<Uint8Array> {
  return gzipSync(formatApi((await apiOfArchive(createReadStream(file))).api));
}

function compare(before: Uint8Array, after: Uint8Array): ApiChange[] {
  const expand = (compressed: Uint8Array): Api => parseApi(gunzipSync(compressed));
  return breaksBetween(expand(before), expand(after));
}

async function onThread<T>(job: Job): Promise<T> {
  const turn = queue.then(() => runThread(job));
  queue = turn.catch(() => {});
  const reply = await turn;
  if ("value" in reply) return reply.value as T;
  throw new CogError(reply.refusal.code, reply.refusal.message, reply.refusal);
}

async function runThread(job: Job): Promise<Reply> {
  const resourceLimits = {
    maxOldGenerationSizeMb: LIMITS.apiHeapBytes / 2 ** 20,
    maxYoungGenerationSizeMb: 16,
  };
  // The thread loads this very module, wherever the bundler has put it.
  const worker = new Worker(new URL(import.meta.url), { workerData: THREAD, resourceLimits });
  worker.postMessage(job, []);
  try {
    return await new Promise<Reply>((resolve, reject) => {
      worker.once("message", resolve).once("error", (error) => {
        reject(systemCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory() : error);
      });
    });
  } finally {
    await worker.terminate();
  }
}

function outOfMemory(): CogError {
  const message = `checking the API needs more than ${byteSize(LIMITS.apiHeapBytes)} of memory`;
  return new CogError("api-too-large", message, { hint: "split the cog" });
}

async function answer(job: Job): Promise<Reply> {
  try {
    return { value: "file" in job ? await read(job.file) : compare(job.before, job.after) };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    const { code, message, causes, hint } = error;
    return { refusal: { code, message, causes, hint } };
  }
}

if (workerData === THREAD) {
  parentPort?.once("message", (job: Job) => {
    void answer(job).then((reply) => parentPort?.postMessage(reply, []));
  });
}
