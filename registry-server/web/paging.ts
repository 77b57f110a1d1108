import { CogError } from "../../lib/base/errors/index.ts";
import type { Slice } from "../storage/index.ts";

/** One page of a list, and the rest of the query that its neighbours keep. */
export class Paging implements Slice {
  readonly page: number;
  readonly limit: number;
  readonly offset: number;
  readonly #query: Readonly<Record<string, string>>;

  constructor(page: number, limit: number, query: Readonly<Record<string, string>> = {}) {
    this.page = page;
    this.limit = limit;
    this.offset = (page - 1) * limit;
    this.#query = query;
  }

  of<Item>(items: readonly Item[]): Item[] {
    return items.slice(this.offset, this.offset + this.limit);
  }

  /** Throws if this page lies past the end of the list. */
  lastPage(total: number): number {
    const last = Math.max(1, Math.ceil(total / this.limit));
    if (this.page <= last) return last;
    throw new CogError("not-found", `this list ends at page ${last}`);
  }

  address(page: number): string {
    const kept = Object.entries(this.#query).filter(([, value]) => value !== "");
    return `?${new URLSearchParams([...kept, ["page", String(page)]]).toString()}`;
  }
}
