// Long lists of plain data, kept as compressed JSON: a few bytes an entry, where objects take hundreds.

import { constants, deflateRawSync, inflateRawSync } from "node:zlib";

const PAGE_LENGTH = 16 * 1024;
const RUN_LENGTH = 4096;

type Compare<T> = (a: T, b: T) => number;

/** Plain data, so that it can pass between threads. */
export interface Packed {
  readonly pages: Uint8Array[];
  /** For each page, the index that follows its last entry. */
  readonly ends: number[];
  /** The entries after the last page. A short list is never compressed. */
  readonly rest: string[];
}

/** Returns copies of what was pushed. Entries are cheapest to read in their order. */
export class PackedList<T> implements Iterable<T> {
  private restLength = 0;
  private lastRead = { page: -1, rows: [] as readonly string[] };

  constructor(readonly packed: Packed = { pages: [], ends: [], rest: [] }) {}

  static of<T>(values: Iterable<T>): PackedList<T> {
    const list = new PackedList<T>();
    for (const value of values) list.push(value);
    return list;
  }

  get length(): number {
    return (this.packed.ends.at(-1) ?? 0) + this.packed.rest.length;
  }

  push(value: T): void {
    const row = JSON.stringify(value);
    if (this.restLength > 0 && this.restLength + row.length > PAGE_LENGTH) this.closePage();
    this.packed.rest.push(row);
    this.restLength += row.length;
  }

  get(index: number): T {
    const page = this.pageOf(index);
    return JSON.parse(this.rowsOf(page)[index - (this.packed.ends[page - 1] ?? 0)] ?? "") as T;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let page = 0; page <= this.packed.pages.length; page++)
      for (const row of this.rowsOf(page)) yield JSON.parse(row) as T;
  }

  private closePage(): void {
    const { pages, ends, rest } = this.packed;
    const bytes = deflateRawSync(rest.join("\n"), { level: constants.Z_BEST_SPEED });
    // Copied, since zlib's result is part of a larger buffer.
    pages.push(new Uint8Array(bytes));
    ends.push(this.length);
    rest.length = this.restLength = 0;
  }

  private rowsOf(page: number): readonly string[] {
    const bytes = this.packed.pages[page];
    if (bytes === undefined) return this.packed.rest;
    if (this.lastRead.page !== page)
      this.lastRead = { page, rows: inflateRawSync(bytes).toString().split("\n") };
    return this.lastRead.rows;
  }

  private pageOf(index: number): number {
    const { ends } = this.packed;
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((ends[middle] ?? 0) <= index) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** A stable sort that packs the values in sorted runs, and merges those each time it is read. */
export function packSorted<T extends object>(
  values: Iterable<T>,
  compare: Compare<T>,
): Iterable<T> {
  const runs: Iterable<T>[] = [];
  let run: T[] = [];
  for (const value of values) {
    if (run.push(value) < RUN_LENGTH) continue;
    runs.push(PackedList.of(run.sort(compare)));
    run = [];
  }
  runs.push(run.sort(compare));
  return { [Symbol.iterator]: () => merged(runs, compare) };
}

function* merged<T extends object>(runs: readonly Iterable<T>[], compare: Compare<T>): Iterator<T> {
  if (runs.length === 1) {
    yield* runs[0] ?? [];
    return;
  }
  const half = runs.length >> 1;
  const [left, right] = [merged(runs.slice(0, half), compare), merged(runs.slice(half), compare)];
  let [a, b] = [nextOf(left), nextOf(right)];
  for (; a; a = nextOf(left)) {
    for (; b && compare(b, a) < 0; b = nextOf(right)) yield b;
    yield a;
  }
  for (; b; b = nextOf(right)) yield b;
}

export function nextOf<T>(values: Iterator<T>): T | undefined {
  const next = values.next();
  return next.done ? undefined : next.value;
}
