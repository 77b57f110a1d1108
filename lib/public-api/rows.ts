// `api.json` a line at a time, since the tree parsed from a large one would not fit in memory.

import { StringDecoder } from "node:string_decoder";
import * as v from "valibot";
import { type Api, type ApiItem, invalidApi, ITEM, parseJson, parseWhole } from "./format.ts";
import { PackedList } from "./packed.ts";

const KEYS = [...Object.keys(ITEM.entries), "line", "problem", "digest"];
const ITEMS_START = '],"items":[';
const ITEMS_END = "]}";
const PIECE_BYTES = 32 * 1024;

/** One item on each line, so that two files compare well as text. */
export function* apiPieces({ format, reader, items, features, unread }: Api): Iterable<string> {
  const row = (entry: object): string => `\n${JSON.stringify(entry, KEYS)}`;
  yield JSON.stringify({ format, reader, features }).slice(0, -1);
  yield `,"unread":[${unread.map(row).join(",")}\n${ITEMS_START}`;
  let [piece, comma] = ["", ""];
  for (const item of items) {
    piece += comma + row(item);
    comma = ",";
    if (piece.length < PIECE_BYTES) continue;
    yield piece;
    piece = "";
  }
  yield `${piece}\n${ITEMS_END}\n`;
}

/** In shared memory, which passes between threads without a copy. */
export function formatApi(api: Api): Buffer {
  let [size, filled] = [0, 0];
  for (const piece of apiPieces(api)) size += Buffer.byteLength(piece);
  const bytes = Buffer.from(new SharedArrayBuffer(size));
  for (const piece of apiPieces(api)) filled += bytes.write(piece, filled);
  return bytes;
}

export function parseApi(json: Uint8Array): Api {
  const bytes = Buffer.from(json.buffer, json.byteOffset, json.length);
  const parser = new ApiParser();
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    parser.write(bytes.subarray(at, at + PIECE_BYTES));
  return parser.finish();
}

/** A document that is not laid out as `apiPieces` does it has no line that starts the items, and is read whole. */
export class ApiParser {
  private readonly decoder = new StringDecoder();
  private readonly items = new PackedList<ApiItem>();
  private head: Api | undefined;
  private headText = "";
  private openLine = "";
  private hasEnded = false;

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
    return item;
  }
}
