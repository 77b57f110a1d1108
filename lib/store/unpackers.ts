import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Summary } from "./entry.ts";
import { claim, type Job, type JobResult, markUnclaimed, runJob, SharedBuffers } from "./job.ts";

const MOST_THREADS = 3;
/** A thread takes about as long to start as this many archives take to unpack. */
const ARCHIVES_A_THREAD = 24;

interface Waiting {
  readonly job: Job;
  readonly resolve: (summary: Summary | undefined) => void;
}

/**
 * Unpacks on every core. The other threads take the oldest job and this one the newest, so that none
 * waits for a message and all end together. With no other thread, this one does it all.
 */
export class Unpackers {
  readonly buffers = new SharedBuffers();
  readonly #threads: Worker[] = [];
  readonly #ends: Promise<unknown>[] = [];
  readonly #waiting = new Map<number, Waiting>();
  #queued: Job[] = [];
  #working: Promise<void> | undefined;

  /** Starts the threads that so many archives are worth. */
  prepare(archives: number): void {
    const worth = Math.min(MOST_THREADS, Math.floor(archives / ARCHIVES_A_THREAD));
    while (this.#threads.length < worth && this.#threads.length < availableParallelism() - 1) {
      const thread = new Worker(`${import.meta.dirname}/unpack-thread.cjs`, {
        stdout: true,
        stderr: true,
      });
      thread.on("message", (text: string) => this.#finish(JSON.parse(text) as JobResult));
      // The jobs that a failed thread had claimed will never finish.
      thread.on("error", () => this.#cancelAll());
      this.#threads.push(thread);
    }
  }

  /** `undefined` if it failed, for whatever cause. The job's bytes go back to `buffers`. */
  unpack(job: Job): Promise<Summary | undefined> {
    markUnclaimed(job);
    for (const thread of this.#threads) thread.postMessage(job);
    this.#queued.push(job);
    this.#working ??= this.#work();
    return new Promise((resolve) => this.#waiting.set(job.id, { job, resolve }));
  }

  /** Once it resolves, nothing more is written. */
  stop(): Promise<unknown> {
    this.#cancelAll();
    this.#ends.push(...this.#threads.splice(0).map((thread) => thread.terminate()));
    return Promise.all([...this.#ends, this.#working]);
  }

  /** One job for each turn of the event loop, so that bytes keep arriving. */
  async #work(): Promise<void> {
    for (;;) {
      await new Promise(setImmediate);
      let job = this.#queued.pop();
      while (job && !claim(job)) job = this.#queued.pop();
      if (job === undefined) break;
      this.#finish(await runJob(job));
    }
    this.#working = undefined;
  }

  #finish([id, summary]: JobResult): void {
    const waiting = this.#waiting.get(id);
    if (waiting === undefined) return;
    this.#waiting.delete(id);
    this.buffers.recycle(waiting.job.bytes);
    waiting.resolve(summary);
  }

  /** Their memory is not used again, since a thread may still be reading it. */
  #cancelAll(): void {
    this.#queued = [];
    for (const { resolve } of this.#waiting.values()) resolve(undefined);
    this.#waiting.clear();
  }
}
