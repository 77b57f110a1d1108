// A lock of registry cogs exactly as `formatLock` wrote it is read here, in a tenth of the time that a
// TOML parser takes. Any other text, and so every mistake, is left to the parser.

import { isName, nameKey } from "../names.ts";
import { type Origin, parseOrigin } from "../origin.ts";
import { isVersion } from "../../resolver/index.ts";
import type { Digest } from "../signing/index.ts";
import { formatCompilerKeys, formatCompilerTables } from "./compiler-tables.ts";
import { HEADER } from "./format.ts";
import type { LockedCog, LockOwner } from "./model.ts";

const WORD = '"([!#-\\[\\]-~]+)"';
const DIGEST = "(sha256:[0-9a-f]{64})";
const ENTRY = new RegExp(
  [
    "\\n\\[\\[cog\\]\\]",
    `name = ${WORD}`,
    `version = ${WORD}`,
    `source = ${WORD}`,
    `checksum = "${DIGEST}"`,
    `content = "${DIGEST}"`,
    'signer = "([0-9a-f]{64})"',
    `publisher = ${WORD}(?:\\nidentity = ${WORD})?`,
    `history-root = "${DIGEST}"`,
    `history-head = "(\\d{1,9}):${DIGEST}"`,
    '(?:dependencies = \\[\\n {2}"([\\w\\n ",-]+)",\\n\\]\\n)?',
  ].join("\\n"),
  "y",
);

export function readOwnForm(text: string, owner: LockOwner): LockedCog[] | undefined {
  const start = text.indexOf("\n\n") + 1;
  let end = start;
  const cogs: LockedCog[] = [];
  const origins = new Map<string, Origin | undefined>();
  let lastKey = "";
  ENTRY.lastIndex = start;
  for (let found; (found = ENTRY.exec(text)); end = ENTRY.lastIndex) {
    const { 1: name = "", 2: version = "", 3: source = "" } = found;
    const origin = origins.get(source) ?? parseOrigin(source);
    const dependencies = found[12]?.split('",\n  "') ?? [];
    const key = nameKey(name);
    // In order, so that none is there twice.
    const isSound =
      key > lastKey && isName(name) && isVersion(version) && dependencies.every(isName);
    if (!isSound || origin?.kind !== "registry") return undefined;
    origins.set(source, origin);
    lastKey = key;
    cogs.push({
      name,
      version,
      origin,
      commit: undefined,
      checksum: found[4] as Digest,
      content: found[5] as Digest,
      signer: found[6],
      publisher: found[7],
      identity: found[8],
      history: { root: found[9] as Digest, seq: Number(found[10]), head: found[11] as Digest },
      accepted: undefined,
      dependencies,
    });
  }
  const isExact =
    text.slice(0, start) === HEADER + formatCompilerKeys(cogs, owner) &&
    text.slice(end) === formatCompilerTables(cogs, owner);
  return isExact ? cogs : undefined;
}
