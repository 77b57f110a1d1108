// `metadata/api.json`.

import * as v from "valibot";
import { CogError } from "../base/errors/index.ts";
import { excerpt } from "../base/text/index.ts";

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
  /** A hash of the text that was skipped, to tell whether it has changed. */
  readonly digest?: string | undefined;
}

/** Counts the changes in what the same sources are read as. The first took `lib.vr` for the root module. */
export const READER = 2;

export interface Api {
  readonly format: 1;
  /** Absent from the first reader's. */
  readonly reader?: number | undefined;
  /** Sorted by path. They are kept packed, and unpacked anew for each loop over them. */
  readonly items: Iterable<ApiItem>;
  readonly features: readonly string[];
  readonly unread: readonly Unread[];
}

const optionalText = v.optional(v.string());
export const ITEM = v.object({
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
  reader: v.optional(v.number()),
  items: v.array(ITEM),
  features: v.array(v.string()),
  unread: v.array(
    v.object({ file: v.string(), line: v.number(), problem: v.string(), digest: optionalText }),
  ),
});

export function parseWhole(text: string): Api {
  const result = v.safeParse(API, parseJson(text), { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue) ?? "the document";
  if (place !== "format" || typeof issue.input !== "number")
    throw invalidApi(`${place}: ${excerpt(issue.message)}`);
  throw new CogError("unsupported-api-format", `api.json has format ${issue.input}, not 1`, {
    hint: "upgrade cog",
  });
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw invalidApi("it is not JSON");
  }
}

export function invalidApi(cause: string): CogError {
  return new CogError("invalid-api", "api.json cannot be read", {
    causes: [cause],
    hint: "pack the cog again",
  });
}
