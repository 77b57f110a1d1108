// `metadata/api.json`.

import * as v from "valibot";
import { CogError } from "../errors/index.ts";
import { compareText, excerpt } from "../text/index.ts";
import { Compactor } from "./compact.ts";

export interface ApiItem {
  readonly path: string;
  readonly kind: string;
  /** As written, on one line. */
  readonly signature: string;
  /** What is compared, where that differs from `signature`. */
  readonly shape?: string | undefined;
  /** The path of the type, protocol or context that this is a member of. */
  readonly owner?: string | undefined;
  /** For a re-export, the path under which its item is listed. */
  readonly target?: string | undefined;
  readonly cfg?: readonly string[] | undefined;
  /** Users who build, match or implement the owner must name this member. */
  readonly required?: true | undefined;
  readonly file?: string | undefined;
}

export interface Unread {
  readonly file: string;
  readonly line: number;
  readonly problem: string;
  /** Of the text that was passed over, to tell whether it has changed. */
  readonly digest?: string | undefined;
}

export interface Api {
  readonly format: 1;
  readonly items: readonly ApiItem[];
  readonly features: readonly string[];
  readonly unread: readonly Unread[];
}

const optionalText = v.optional(v.string());
const ITEM = v.object({
  path: v.string(),
  kind: v.string(),
  signature: v.string(),
  shape: optionalText,
  owner: optionalText,
  target: optionalText,
  cfg: v.optional(v.array(v.string())),
  required: v.optional(v.literal(true)),
  file: optionalText,
});
const API = v.object({
  format: v.literal(1),
  items: v.array(ITEM),
  features: v.array(v.string()),
  unread: v.array(
    v.object({ file: v.string(), line: v.number(), problem: v.string(), digest: optionalText }),
  ),
});

const KEYS = [...Object.keys(ITEM.entries), "line", "problem", "digest"];
const [ITEMS_START, ITEMS_END] = [',"items":[\n', "\n]}\n"];
const ROWS_AT_ONCE = 100;

/** One item on each line, so that two files compare well as text. Made in pieces, as one string would be huge. */
export function formatApi({ format, items, features, unread }: Api): Buffer {
  const rows = (list: readonly object[]): string =>
    list.map((row) => `\n${JSON.stringify(row, KEYS)}`).join(",");
  function* pieces(): Iterable<string> {
    yield `{"format":${format},"features":${JSON.stringify(features)}`;
    yield `,"unread":[${rows(unread)}\n],"items":[`;
    for (let at = 0; at < items.length; at += ROWS_AT_ONCE)
      yield (at > 0 ? "," : "") + rows(items.slice(at, at + ROWS_AT_ONCE));
    yield ITEMS_END;
  }
  let [size, filled] = [0, 0];
  for (const piece of pieces()) size += Buffer.byteLength(piece);
  const bytes = Buffer.alloc(size);
  for (const piece of pieces()) filled += bytes.write(piece, filled);
  return bytes;
}

/** Items that are also in `like`, such as another release's API, are shared with it. */
export function parseApi(bytes: Buffer, like?: Api): Api {
  return parseByLines(bytes, like?.items ?? []) ?? parseWhole(bytes.toString());
}

/** Takes far less memory, but only what `formatApi` wrote. */
function parseByLines(bytes: Buffer, known: readonly ApiItem[]): Api | undefined {
  const [start, end] = [bytes.indexOf(ITEMS_START), bytes.length - ITEMS_END.length];
  if (start < 0 || bytes.toString("utf8", end) !== ITEMS_END) return undefined;
  const head = parseJson(`${bytes.toString("utf8", 0, start)},"items":[]}`);
  if (!v.is(API, head)) return undefined;
  const compactor = new Compactor();
  const items: ApiItem[] = [];
  let next = 0;
  for (let at = start + ITEMS_START.length; at < end;) {
    const lineEnd = bytes.indexOf("\n", at);
    const row = bytes.toString("utf8", at, lineEnd).replace(/,$/, "");
    const item = parseJson(row);
    if (!v.is(ITEM, item)) return undefined;
    // Both lists are sorted by path.
    while (compareText(known[next]?.path ?? item.path, item.path) < 0) next++;
    const twin = known[next];
    const isKnown = twin !== undefined && JSON.stringify(twin, KEYS) === row;
    if (isKnown) next++;
    items.push(isKnown ? twin : compactor.compact(item));
    at = lineEnd + 1;
  }
  return { ...head, items };
}

function parseWhole(text: string): Api {
  const json = parseJson(text);
  if (json === undefined) throw invalid("it is not JSON");
  const result = v.safeParse(API, json, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue) ?? "the document";
  if (place !== "format" || typeof issue.input !== "number")
    throw invalid(`${place}: ${excerpt(issue.message)}`);
  throw new CogError("unsupported-api-format", `api.json has format ${issue.input}, not 1`, {
    hint: "upgrade cog",
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function invalid(cause: string): CogError {
  return new CogError("invalid-api", "api.json cannot be read", {
    causes: [cause],
    hint: "pack the cog again",
  });
}
