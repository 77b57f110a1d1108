import { LRUCache } from "lru-cache";
import { CogError } from "../../../lib/base/errors/index.ts";

const MAX_WAITING = 16;

/**
 * Values that never change and are expensive to make. They are made one at a time and cached within a
 * budget, so that no number of visitors can take more than one core or that much memory.
 */
export class RenderCache<Value> {
  readonly #bytesOf: (value: Value) => number;
  /** Boxed, since a value may be `undefined`. */
  readonly #cache: LRUCache<string, { readonly value: Value }>;
  readonly #waiting = new Map<string, Promise<Value>>();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(budget: number, bytesOf: (value: Value) => number) {
    this.#cache = new LRUCache({ maxSize: budget });
    this.#bytesOf = bytesOf;
  }

  async get(key: string, make: () => Promise<Value> | Value): Promise<Value> {
    const cached = this.#cache.get(key);
    return cached ? cached.value : (this.#waiting.get(key) ?? this.#enqueue(key, make));
  }

  #enqueue(key: string, make: () => Promise<Value> | Value): Promise<Value> {
    if (this.#waiting.size >= MAX_WAITING) {
      throw new CogError("busy", "the registry is preparing too many other pages", {
        hint: "try again in a moment",
      });
    }
    const job = this.#queue
      .then(async () => this.#store(key, await make()))
      .finally(() => this.#waiting.delete(key));
    this.#waiting.set(key, job);
    this.#queue = job.then(ignore, ignore);
    return job;
  }

  #store(key: string, value: Value): Value {
    // Capped, since lru-cache would drop a larger value and each visit would make it again.
    const size = Math.min(2 * key.length + this.#bytesOf(value), this.#cache.maxSize);
    this.#cache.set(key, { value }, { size });
    return value;
  }
}

function ignore(): void {}
