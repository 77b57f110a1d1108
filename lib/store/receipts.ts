// Which sources vouched for an entry. Its hash proves the bytes, but not that a source ever served them.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { handOver, ifAllowed } from "../base/files/index.ts";
import type { CogIndex } from "../formats/protocol/index.ts";
import { sha256Hex } from "../formats/signing/index.ts";

export const RECEIPTS_FILE = "receipts";
const FORMAT = "cog-receipts 1";

/** What a registry said of the release when it was admitted. IPFS leaves an empty one. */
export interface Receipt extends Partial<Pick<CogIndex, "history" | "identities">> {
  readonly yank?: string | undefined;
  readonly deprecated?: string | undefined;
  /** The state of the cached index entry that it was taken from. */
  readonly cacheMark?: string | undefined;
  /** The addresses of the submodules that were read for a git cog. */
  readonly submodules?: readonly string[] | undefined;
}

/** By source. A file that is missing or damaged holds none, so the sources are asked again. */
export function readReceipts(entry: string): Readonly<Record<string, Receipt>> {
  const path = `${entry}/${RECEIPTS_FILE}`;
  const text = existsSync(path) ? ifAllowed(() => readFileSync(path, "utf8")) : undefined;
  const json = text?.slice(text.indexOf("\n") + 1) ?? "";
  return text === sealed(json) ? (JSON.parse(json) as Record<string, Receipt>) : {};
}

/** Best effort, since the store may be read-only. */
export function addReceipts(entry: string, receipts: Readonly<Record<string, Receipt>>): void {
  const json = JSON.stringify({ ...readReceipts(entry), ...receipts });
  const path = `${entry}/${RECEIPTS_FILE}`;
  ifAllowed(() => writeFileSync(path, sealed(json)));
  handOver(path);
}

function sealed(json: string): string {
  return `${FORMAT} ${sha256Hex(json)}\n${json}`;
}
