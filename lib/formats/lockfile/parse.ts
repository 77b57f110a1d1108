import type { HistoryPin } from "../history/index.ts";
import { isLogKey, type LogKey } from "../log/index.ts";
import { checkName, nameKey } from "../names.ts";
import { parseOrigin } from "../origin.ts";
import { checkVersion } from "../../resolver/index.ts";
import { type Digest, isDigest, isPublicKey } from "../signing/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { COMPILER_KEYS } from "./compiler-tables.ts";
import {
  COMPILER_FORMAT,
  FORMAT_KEY,
  LOCK_FORMAT,
  type LockedCog,
  LOG_KEYS_TABLE,
  type Pin,
} from "./model.ts";

const RESTORE = "restore the lock from version control";

/** Reads the spec's `[[cog]]` tables. */
export function readCogs(root: TomlReader, mayRepeat: boolean): LockedCog[] {
  refuseNewer(root, FORMAT_KEY, LOCK_FORMAT.newest);
  refuseNewer(root, "version", COMPILER_FORMAT);
  root.allowOnly(["version", FORMAT_KEY, "cog", LOG_KEYS_TABLE, ...COMPILER_KEYS]);
  const seen = new Set<string>();
  return (root.tables("cog") ?? []).map((table) => {
    const cog = readCog(table);
    if (seen.has(nameKey(cog.name)) && !mayRepeat) {
      throw table.error("name", `\`${cog.name}\` is locked twice`, "remove one of the two entries");
    }
    seen.add(nameKey(cog.name));
    return cog;
  });
}

export function readLogKeys(root: TomlReader): Map<string, LogKey> {
  const keys = new Map<string, LogKey>();
  const table = root.table(LOG_KEYS_TABLE);
  if (table === undefined) return keys;
  for (const url of table.keys()) {
    const key = table.string(url);
    if (!isLogKey(key)) throw table.error(url, "this is not the public key of a log", RESTORE);
    keys.set(url, key);
  }
  return keys;
}

export function refuseNewer(root: TomlReader, key: string, newest: number): void {
  const format = root.integer(key) ?? newest;
  if (format <= newest) return;
  throw root.error(
    key,
    `this lock has format ${format}, which is newer than this cog can read`,
    "upgrade cog",
  );
}

export function readIdentity(table: TomlReader): Pick<Pin, "name" | "version"> {
  const [name, version] = [table.requiredString("name"), table.requiredString("version")];
  return {
    name: table.at("name", () => checkName(name)),
    version: table.at("version", () => checkVersion(version)),
  };
}

export function readSource(table: TomlReader): Pick<Pin, "origin" | "commit"> {
  const source = table.requiredString("source");
  const commit = source.startsWith("git+") ? /#([0-9a-f]{40}|[0-9a-f]{64})$/.exec(source) : null;
  const origin = parseOrigin(source.slice(0, commit?.index));
  if (origin !== undefined) return { origin, commit: commit?.[1] };
  throw table.error(
    "source",
    "a source starts with `registry+`, `git+`, `path+` or `ipfs+`",
    RESTORE,
  );
}

function readCog(table: TomlReader): LockedCog {
  const signer = table.string("signer");
  if (signer !== undefined && !isPublicKey(signer))
    throw table.error("signer", "a signer is 64 hex digits", RESTORE);
  const cog = {
    ...readIdentity(table),
    ...readSource(table),
    checksum: readDigest(table, "checksum"),
    content: readDigest(table, "content"),
    signer,
    publisher: table.string("publisher"),
    identity: table.string("identity"),
    history: readHistoryPin(table, "history"),
    accepted: readHistoryPin(table, "accepted"),
    dependencies: table.strings("dependencies") ?? [],
  };
  if (cog.origin.kind !== "registry" || cog.checksum !== undefined) return cog;
  throw table.error("name", `\`${cog.name}\` has no checksum`, RESTORE);
}

function readDigest(table: TomlReader, key: string): Digest | undefined {
  const digest = table.string(key)?.toLowerCase();
  if (digest === undefined || isDigest(digest)) return digest;
  throw table.error(key, `the ${key} is not \`sha256:\` and 64 hex digits`, RESTORE);
}

function readHistoryPin(table: TomlReader, prefix: string): HistoryPin | undefined {
  const root = readDigest(table, `${prefix}-root`);
  if (root === undefined && !table.has(`${prefix}-head`)) return undefined;
  const [, seq, head] = /^(\d{1,9}):(.*)$/.exec(table.requiredString(`${prefix}-head`)) ?? [];
  if (root !== undefined && isDigest(head)) return { root, seq: Number(seq), head };
  throw table.error(
    `${prefix}-head`,
    "a history pin needs a root, and a head such as `0:sha256:...`",
    RESTORE,
  );
}
