// Runs heavy jobs on a worker, one at a time. The worker's heap is bounded, so V8 collects its garbage
// early, and all of it is freed after a long job; the main thread's heap would grow several times over.

import { once } from "node:events";
import { parentPort, type TransferListItem, Worker, workerData } from "node:worker_threads";
import { CogError, systemCode } from "./errors/index.ts";

/** A job this short has left the heap small, so its worker waits a while for the next. */
const SHORT_JOB_MS = 250;
const IDLE_MS = 5000;
const YOUNG_HEAP_MIB = 8;

type Jobs = Readonly<Record<string, (...args: never[]) => unknown>>;

/** A module's jobs, whose arguments and results must be cloneable. */
export interface Program<Table extends Jobs> {
  readonly url: string;
  readonly jobs: Table;
}

/** A `CogError` in a form that passes between threads. */
export type PlainError = Pick<CogError, "code" | "message" | "causes" | "hint">;

interface Job {
  readonly name: string;
  readonly args: readonly unknown[];
}

type Reply = { readonly value: unknown } | { readonly error: PlainError };

interface RunOptions {
  /** Runs the job on this thread, for work that takes less time than a worker takes to start. */
  readonly inline?: boolean;
  /** Ends a job that waits for the worker or runs on it. */
  readonly signal?: AbortSignal | undefined;
  readonly transfer?: readonly TransferListItem[];
}

interface ThreadOptions<Table extends Jobs> {
  /** Must use `import()`, so that the bundler gives the program a file of its own. */
  readonly load: () => Promise<{ readonly PROGRAM: Program<Table> }>;
  readonly heapBytes: number;
  readonly outOfMemory: () => CogError;
}

/** Call at the top level of the module at `url`. In that module's worker it starts to serve the jobs. */
export function defineProgram<Table extends Jobs>(url: string, jobs: Table): Program<Table> {
  if (workerData === url) {
    parentPort?.on("message", (job: Job) => {
      void execute(jobs, job).then((reply) => parentPort?.postMessage(reply, []));
    });
  }
  return { url, jobs };
}

export class JobThread<Table extends Jobs> {
  readonly #options: ThreadOptions<Table>;
  #idle: { readonly worker: Worker; readonly timer: NodeJS.Timeout } | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(options: ThreadOptions<Table>) {
    this.#options = options;
  }

  async run<Name extends keyof Table & string>(
    name: Name,
    args: Parameters<Table[Name]>,
    options: RunOptions = {},
  ): Promise<Awaited<ReturnType<Table[Name]>>> {
    const { url, jobs } = (await this.#options.load()).PROGRAM;
    const job = { name, args };
    const reply = await (options.inline ? execute(jobs, job) : this.#enqueue(url, job, options));
    if ("error" in reply) throw fromPlainError(reply.error);
    return reply.value as Awaited<ReturnType<Table[Name]>>;
  }

  #enqueue(url: string, job: Job, options: RunOptions): Promise<Reply> {
    const reply = this.#queue.then(() => this.#runOnWorker(url, job, options));
    this.#queue = reply.then(ignore, ignore);
    return reply;
  }

  async #runOnWorker(url: string, job: Job, { signal, transfer }: RunOptions): Promise<Reply> {
    signal?.throwIfAborted();
    const worker = this.#takeWorker(url);
    const start = performance.now();
    try {
      worker.postMessage(job, transfer ?? []);
      const [reply] = (await once(worker, "message", { signal })) as [Reply];
      // A transferred stream that the job left open would keep the process alive.
      if (!transfer && performance.now() - start < SHORT_JOB_MS) this.#keepIdle(worker);
      return reply;
    } catch (error) {
      signal?.throwIfAborted();
      throw systemCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? this.#options.outOfMemory() : error;
    } finally {
      if (this.#idle === undefined) await worker.terminate();
    }
  }

  #takeWorker(url: string): Worker {
    const resourceLimits = {
      maxOldGenerationSizeMb: this.#options.heapBytes / 2 ** 20,
      maxYoungGenerationSizeMb: YOUNG_HEAP_MIB,
    };
    const worker =
      this.#idle?.worker ?? new Worker(new URL(url), { workerData: url, resourceLimits });
    clearTimeout(this.#idle?.timer);
    this.#idle = undefined;
    worker.ref();
    return worker;
  }

  #keepIdle(worker: Worker): void {
    const end = (): void => {
      this.#idle = undefined;
      void worker.terminate();
    };
    worker.unref();
    this.#idle = { worker, timer: setTimeout(end, IDLE_MS).unref() };
  }
}

export function toPlainError({ code, message, causes, hint }: CogError): PlainError {
  return { code, message, causes, hint };
}

export function fromPlainError(error: PlainError): CogError {
  return new CogError(error.code, error.message, error);
}

async function execute(jobs: Jobs, { name, args }: Job): Promise<Reply> {
  try {
    return { value: await jobs[name]?.(...(args as never[])) };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    return { error: toPlainError(error) };
  }
}

function ignore(): void {}
