import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { claim, type Job, type JobResult, runJob } from "./job.ts";
import type { Unpacked } from "./unpack.ts";

const MOST_THREADS = 3;
/** A thread takes about as long to start as this many archives take to unpack. */
const ARCHIVES_A_THREAD = 24;

/**
 * Unpacks on every core. The other threads take the oldest job and this one the newest, so that none
 * waits for a message and all end together. With no other thread, this one does it all.
 */
export class Unpackers {
  readonly #threads: Worker[] = [];
  readonly #ends: Promise<unknown>[] = [];
  readonly #waiting = new Map<string, (unpacked: Unpacked | undefined) => void>();
  #unclaimed: Job[] = [];
  #helping: Promise<void> | undefined;

  /** Starts the threads that so many archives are worth. */
  prepare(archives: number): void {
    const wanted = Math.min(
      MOST_THREADS,
      availableParallelism() - 1,
      Math.floor(archives / ARCHIVES_A_THREAD),
    );
    while (this.#threads.length < wanted) {
      const thread = new Worker(`${import.meta.dirname}/unpack-thread.cjs`, {
        stdout: true,
        stderr: true,
      });
      thread.on("message", (text: string) => this.#finish(JSON.parse(text) as JobResult));
      // What it had claimed will never be answered.
      thread.on("error", () => this.#giveUp());
      this.#threads.push(thread);
    }
  }

  /** `undefined` if it failed, for whatever cause. */
  unpack(job: Job): Promise<Unpacked | undefined> {
    for (const thread of this.#threads) thread.postMessage(job);
    this.#unclaimed.push(job);
    this.#helping ??= this.#help();
    return new Promise((resolve) => this.#waiting.set(job.folder, resolve));
  }

  /** Once it resolves, nothing more is written. */
  stop(): Promise<unknown> {
    this.#giveUp();
    this.#ends.push(...this.#threads.splice(0).map((thread) => thread.terminate()));
    return Promise.all([...this.#ends, this.#helping]);
  }

  /** One job for each turn of the event loop, so that bytes keep arriving. */
  async #help(): Promise<void> {
    for (;;) {
      await new Promise(setImmediate);
      let job = this.#unclaimed.pop();
      while (job && !claim(job)) job = this.#unclaimed.pop();
      if (job === undefined) break;
      this.#finish(await runJob(job));
    }
    this.#helping = undefined;
  }

  #finish([folder, unpacked]: JobResult): void {
    this.#waiting.get(folder)?.(unpacked ?? undefined);
    this.#waiting.delete(folder);
    while (this.#unclaimed[0] && !this.#waiting.has(this.#unclaimed[0].folder))
      this.#unclaimed.shift();
  }

  #giveUp(): void {
    this.#unclaimed = [];
    for (const folder of this.#waiting.keys()) this.#finish([folder, undefined]);
  }
}
