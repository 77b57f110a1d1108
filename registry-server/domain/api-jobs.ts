// Reading and comparing APIs takes seconds for a large cog, so that happens on a thread of its own:
// one at a time, with a bounded heap that is given back after a long job. APIs travel compressed.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { ApiChange } from "../../lib/api/index.ts";
import { CogError, systemCode } from "../../lib/errors/index.ts";
import { LIMITS } from "../../lib/limits/index.ts";
import { byteSize } from "../../lib/text/index.ts";
import type { Job, Reply, THREAD } from "./api-work.ts";

/** Below these, the work takes less time than a thread takes to start. */
const SMALL_SOURCES = 32 * 1024;
const SMALL_APIS = 4 * 1024;
/** A job this short has left the heap small, so its thread waits a while for the next. */
const SHORT_JOB_MS = 250;
const IDLE_MS = 5000;

let idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** Gzip of `formatApi`, for the archive in `file`. */
export function readApi(file: string, sourceBytes: number = Infinity): Promise<Uint8Array> {
  return run({ file }, sourceBytes <= SMALL_SOURCES);
}

export function findBreaks(before: Uint8Array, after: Uint8Array): Promise<ApiChange[]> {
  return run({ before, after }, before.length + after.length <= SMALL_APIS);
}

async function run<T>(job: Job, isSmall: boolean): Promise<T> {
  const work = await import("./api-work.ts");
  const reply = await (isSmall ? work.answer(job) : inTurn(() => onThread(work.THREAD, job)));
  if ("value" in reply) return reply.value as T;
  throw new CogError(reply.refusal.code, reply.refusal.message, reply.refusal);
}

function inTurn(work: () => Promise<Reply>): Promise<Reply> {
  const turn = queue.then(work);
  queue = turn.catch(() => {});
  return turn;
}

async function onThread(thread: typeof THREAD, job: Job): Promise<Reply> {
  const worker = takeThread(thread);
  const start = performance.now();
  worker.postMessage(job, []);
  try {
    const [reply] = (await once(worker, "message")) as [Reply];
    if (performance.now() - start < SHORT_JOB_MS) keep(worker);
    return reply;
  } catch (error) {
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

function keep(worker: Worker): void {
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
