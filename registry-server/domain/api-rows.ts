// An API, or the changes between two, as rows for a page.

import {
  type Api,
  type ApiChange,
  type ApiItem,
  diffApi,
  type Packed,
  PackedList,
} from "../../lib/public-api/index.ts";
import { excerpt } from "../../lib/base/text/index.ts";

const SIGNATURE_LENGTH = 2000;
const PATH_LENGTH = 300;
const SEPARATOR = "\n";

/** An item has `after` alone. A change has one side or both. */
export interface ApiRow {
  readonly path: string;
  /** An item's kind, or how it changed. */
  readonly kind: string;
  readonly before?: string | undefined;
  readonly after?: string | undefined;
  readonly owner?: string | undefined;
  readonly breaking?: boolean;
}

/** Packed, since a large API has too many rows to keep as objects, and a page shows few. */
export interface ApiRows {
  readonly packed: Packed;
  /** Each row's path in lower case, to search without unpacking. `SEPARATOR` ends each. */
  readonly paths: string;
  readonly count: number;
  readonly breaks: number;
}

export function changeRows(before: Api, after: Api): ApiRows {
  const changes = diffApi(before, after);
  return pack(changes.sort((a, b) => Number(b.breaking) - Number(a.breaking)).map(changeRow));
}

export function itemRows(api: Api): ApiRows {
  return pack(gapsAndItems(api));
}

/** The indexes of the rows whose path contains `text`, in any case. */
export function findRows({ paths }: ApiRows, text: string = ""): number[] {
  const wanted = text.toLowerCase();
  const found: number[] = [];
  for (let index = 0, start = 0; start < paths.length; index++) {
    const end = paths.indexOf(SEPARATOR, start);
    if (paths.slice(start, end).includes(wanted)) found.push(index);
    start = end + 1;
  }
  return found;
}

export function rowsAt({ packed }: ApiRows, indexes: readonly number[]): ApiRow[] {
  const list = new PackedList<ApiRow>(packed);
  return indexes.map((index) => list.get(index));
}

function pack(rows: Iterable<ApiRow>): ApiRows {
  const list = new PackedList<ApiRow>();
  const paths: string[] = [];
  let breaks = 0;
  for (const row of rows) {
    list.push(row);
    paths.push(row.path.toLowerCase().replaceAll(SEPARATOR, " "));
    if (row.breaking) breaks++;
  }
  return { packed: list.packed, paths: [...paths, ""].join(SEPARATOR), count: list.length, breaks };
}

/** What could not be read comes first, since the list is incomplete there. */
function* gapsAndItems({ items, unread }: Api): Iterable<ApiRow> {
  for (const { file, line, problem } of unread)
    yield { path: `${file}:${line}`, kind: "not read", after: cut(problem) };
  for (const item of items) yield itemRow(item);
}

function itemRow({ path, kind, signature, owner, cfg = [] }: ApiItem): ApiRow {
  const after = cut([...cfg.map((condition) => `@cfg(${condition})`), signature].join(" "));
  return {
    path: excerpt(path, PATH_LENGTH),
    kind,
    after,
    owner: owner && excerpt(owner, PATH_LENGTH),
  };
}

function changeRow({ path, change, breaking, before, after }: ApiChange): ApiRow {
  return {
    path: excerpt(path, PATH_LENGTH),
    kind: change,
    breaking,
    before: cut(before),
    after: cut(after),
  };
}

function cut(signature: string | undefined): string | undefined {
  return signature && excerpt(signature, SIGNATURE_LENGTH);
}
