// `api.json` a line at a time. The text of a large API, and a tree parsed from all of it at once,
// would each take more memory than its items.

import { StringDecoder } from "node:string_decoder";
import * as v from "valibot";
import { compareText } from "../text/index.ts";
import { Compactor } from "./compact.ts";
import { type Api, type ApiItem, invalidApi, ITEM, parseJson, parseWhole } from "./format.ts";

const KEYS = [...Object.keys(ITEM.entries), "line", "problem", "digest"];
const ITEMS_START = '],"items":[';
const ITEMS_END = "]}";
const ROWS_AT_ONCE = 100;
const PIECE_BYTES = 32 * 1024;

/** One item on each line, so that two files compare well as text. */
export function* apiPieces({ format, items, features, unread }: Api): Iterable<string> {
  const rows = (list: readonly object[]): string =>
    list.map((row) => `\n${JSON.stringify(row, KEYS)}`).join(",");
  yield `{"format":${format},"features":${JSON.stringify(features)}`;
  yield `,"unread":[${rows(unread)}\n${ITEMS_START}`;
  for (let at = 0; at < items.length; at += ROWS_AT_ONCE)
    yield (at > 0 ? "," : "") + rows(items.slice(at, at + ROWS_AT_ONCE));
  yield `\n${ITEMS_END}\n`;
}

export function formatApi(api: Api): Buffer {
  let [size, filled] = [0, 0];
  for (const piece of apiPieces(api)) size += Buffer.byteLength(piece);
  const bytes = Buffer.alloc(size);
  for (const piece of apiPieces(api)) filled += bytes.write(piece, filled);
  return bytes;
}

export function parseApi(bytes: Buffer, like?: Api): Api {
  const parser = new ApiParser(like);
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    parser.write(bytes.subarray(at, at + PIECE_BYTES));
  return parser.finish();
}

/** A document that is not laid out as `apiPieces` does it has no line that starts the items, and is read whole. */
export class ApiParser {
  private readonly decoder = new StringDecoder();
  private readonly compactor = new Compactor();
  private readonly items: ApiItem[] = [];
  private readonly known: readonly ApiItem[];
  private nextKnown = 0;
  private head: Api | undefined;
  private headText = "";
  private openLine = "";
  private hasEnded = false;

  /** Items that are also in `like`, such as another release's API, are shared with it. */
  constructor(like?: Api) {
    this.known = like?.items ?? [];
  }

  write(bytes: Buffer): void {
    const lines = this.decoder.write(bytes).split("\n");
    lines[0] = this.openLine + lines[0];
    this.openLine = lines.pop() ?? "";
    for (const line of lines) this.take(line);
  }

  finish(): Api {
    if (this.head === undefined) return parseWhole(this.headText + this.openLine);
    if (!this.hasEnded) throw invalidApi("it is cut short");
    return { ...this.head, items: this.items };
  }

  private take(line: string): void {
    if (this.head === undefined) {
      this.headText += `${line}\n`;
      if (line === ITEMS_START) this.head = parseWhole(this.headText + ITEMS_END);
    } else if (line === ITEMS_END) this.hasEnded = true;
    else this.items.push(this.itemOf(line.replace(/,$/, "")));
  }

  private itemOf(row: string): ApiItem {
    const item = parseJson(row);
    if (!v.is(ITEM, item)) throw invalidApi(`item ${this.items.length} is malformed`);
    // Both lists are sorted by path.
    while (compareText(this.known[this.nextKnown]?.path ?? item.path, item.path) < 0)
      this.nextKnown++;
    const twin = this.known[this.nextKnown];
    if (twin === undefined || JSON.stringify(twin, KEYS) !== row)
      return this.compactor.compact(item);
    this.nextKnown++;
    return twin;
  }
}
