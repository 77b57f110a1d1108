// Verifying a large cog, and reading, comparing or listing its API, takes seconds, so that happens on
// a thread: one job at a time, with a bounded heap that is given back after a long one. APIs travel
// compressed. A `signal` ends a job that waits for the thread or runs on it.

import { once } from "node:events";
import { stat } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import type { ApiChange } from "../../lib/public-api/index.ts";
import { CogError, systemCode } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { byteSize } from "../../lib/base/text/index.ts";
import type { ApiRows } from "./api-rows.ts";
import type { Job, Reply, THREAD, Work } from "./api-work.ts";
import type { Inspection, Refusal } from "./inspection.ts";

/** Below these, the work takes less time than a thread takes to start. */
const SMALL_SOURCES = 32 * 1024;
const SMALL_APIS = 4 * 1024;
/** Unpacking more than this would leave the main thread with tens of megabytes to collect. */
const SMALL_ARCHIVE = 4 * 1024 * 1024;
/** A job this short has left the heap small, so its thread waits a while for the next. */
const SHORT_JOB_MS = 250;
const IDLE_MS = 5000;

let idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;
let queue: Promise<unknown> = Promise.resolve();

export async function inspectUpload(file: string, signal: AbortSignal): Promise<Inspection> {
  return run({ name: "inspect", args: [file] }, (await stat(file)).size <= SMALL_ARCHIVE, signal);
}

/** Gzip of `formatApi`, for the archive in `file`. */
export function readApi(
  file: string,
  signal?: AbortSignal,
  known?: Inspection,
): Promise<Uint8Array> {
  const isSmall =
    known !== undefined && known.sourceBytes <= SMALL_SOURCES && known.facts.size <= SMALL_ARCHIVE;
  return run({ name: "read", args: [file] }, isSmall, signal);
}

export function findBreaks(
  before: Uint8Array,
  after: Uint8Array,
  signal: AbortSignal,
): Promise<ApiChange[]> {
  return run({ name: "compare", args: [before, after] }, areSmall(before, after), signal);
}

/** The items of a stored API or, given an earlier one, the changes since that. Null past the limit. */
export function readRows(after: Uint8Array, before?: Uint8Array): Promise<ApiRows | null> {
  return run({ name: "rows", args: [after, before] }, areSmall(after, before));
}

export function errorOf(refusal: Refusal): CogError {
  return new CogError(refusal.code, refusal.message, refusal);
}

function areSmall(api: Uint8Array, other: Uint8Array | undefined): boolean {
  return api.length + (other?.length ?? 0) <= SMALL_APIS;
}

type Result<Name extends keyof Work> = Awaited<ReturnType<Work[Name]>>;

async function run<Name extends keyof Work>(
  job: Job<Name>,
  isSmall: boolean,
  signal?: AbortSignal,
): Promise<Result<Name>> {
  const work = await import("./api-work.ts");
  const reply = await (isSmall
    ? work.runJob(job)
    : enqueue(() => onThread(work.THREAD, job, signal)));
  if ("refusal" in reply) throw errorOf(reply.refusal);
  return reply.value as Result<Name>;
}

function enqueue(work: () => Promise<Reply>): Promise<Reply> {
  const job = queue.then(work);
  queue = job.catch(() => {});
  return job;
}

async function onThread(thread: typeof THREAD, job: Job, signal?: AbortSignal): Promise<Reply> {
  signal?.throwIfAborted();
  const worker = takeThread(thread);
  const start = performance.now();
  worker.postMessage(job, []);
  try {
    const [reply] = (await once(worker, "message", { signal })) as [Reply];
    if (performance.now() - start < SHORT_JOB_MS) keepIdle(worker);
    return reply;
  } catch (error) {
    signal?.throwIfAborted();
    throw systemCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory() : error;
  } finally {
    if (idle === undefined) await worker.terminate();
  }
}

function takeThread({ program, name }: typeof THREAD): Worker {
  const resourceLimits = {
    maxOldGenerationSizeMb: LIMITS.apiHeapBytes / 2 ** 20,
    maxYoungGenerationSizeMb: 8,
  };
  const worker = idle?.worker ?? new Worker(new URL(program), { workerData: name, resourceLimits });
  clearTimeout(idle?.timer);
  idle = undefined;
  worker.ref();
  return worker;
}

function keepIdle(worker: Worker): void {
  const end = (): void => {
    idle = undefined;
    void worker.terminate();
  };
  worker.unref();
  idle = { worker, timer: setTimeout(end, IDLE_MS).unref() };
}

function outOfMemory(): CogError {
  const message = `checking the API needs more than ${byteSize(LIMITS.apiHeapBytes)} of memory`;
  return new CogError("api-too-large", message, { hint: "split the cog" });
}
