import { CogError } from "../../../lib/errors/index.ts";

const MOST_WAITING = 16;

interface Kept<Value> {
  readonly value: Value;
  readonly bytes: number;
}

/**
 * Values that never change and are dear to make. They are made one at a time and kept within a
 * budget, so that no number of visitors can take more than one core or that much memory.
 */
export class Costly<Value> {
  readonly #budget: number;
  readonly #bytesOf: (value: Value) => number;
  /** The least recently used first. */
  readonly #kept = new Map<string, Kept<Value>>();
  readonly #waiting = new Map<string, Promise<Value>>();
  #queue: Promise<unknown> = Promise.resolve();
  #bytes = 0;

  constructor(budget: number, bytesOf: (value: Value) => number) {
    this.#budget = budget;
    this.#bytesOf = bytesOf;
  }

  async get(key: string, make: () => Promise<Value> | Value): Promise<Value> {
    const kept = this.#kept.get(key);
    if (kept === undefined) return this.#waiting.get(key) ?? this.#enqueue(key, make);
    this.#kept.delete(key);
    this.#kept.set(key, kept);
    return kept.value;
  }

  #enqueue(key: string, make: () => Promise<Value> | Value): Promise<Value> {
    if (this.#waiting.size >= MOST_WAITING) {
      throw new CogError("busy", "the registry is preparing too many other pages", {
        hint: "try again in a moment",
      });
    }
    const turn = this.#queue
      .then(async () => this.#keep(key, await make()))
      .finally(() => this.#waiting.delete(key));
    this.#waiting.set(key, turn);
    this.#queue = turn.then(ignore, ignore);
    return turn;
  }

  #keep(key: string, value: Value): Value {
    const bytes = 2 * key.length + this.#bytesOf(value);
    for (const [oldest, kept] of this.#kept) {
      if (this.#bytes + bytes <= this.#budget) break;
      this.#kept.delete(oldest);
      this.#bytes -= kept.bytes;
    }
    this.#kept.set(key, { value, bytes });
    this.#bytes += bytes;
    return value;
  }
}

function ignore(): void {}
