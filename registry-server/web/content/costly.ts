import { CogError } from "../../../lib/base/errors/index.ts";
import { Kept } from "../../reads/kept.ts";

const MOST_WAITING = 16;

/**
 * Values that never change and are dear to make. They are made one at a time and kept within a
 * budget, so that no number of visitors can take more than one core or that much memory.
 */
export class Costly<Value> {
  readonly #bytesOf: (value: Value) => number;
  /** Boxed, since a value may be `undefined`. */
  readonly #kept: Kept<string, { readonly value: Value }>;
  readonly #waiting = new Map<string, Promise<Value>>();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(budget: number, bytesOf: (value: Value) => number) {
    this.#kept = new Kept(budget);
    this.#bytesOf = bytesOf;
  }

  async get(key: string, make: () => Promise<Value> | Value): Promise<Value> {
    const kept = this.#kept.renew(key);
    return kept ? kept.value : (this.#waiting.get(key) ?? this.#enqueue(key, make));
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
    this.#kept.set(key, { value }, 2 * key.length + this.#bytesOf(value));
    return value;
  }
}

function ignore(): void {}
