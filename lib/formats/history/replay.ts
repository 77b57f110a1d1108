import { CogError } from "../../base/errors/index.ts";
import { checkPublicKey, type Digest, digestOf, verifySignature } from "../signing/index.ts";
import { type HistoryEntry, signedText } from "./entry.ts";

interface RetiredKey {
  readonly owner: string;
  readonly keeps: ReadonlySet<Digest>;
}

/** A history whose every entry has been checked. */
export interface History {
  readonly entries: readonly HistoryEntry[];
  readonly hashes: readonly Digest[];
  /** The keys that are valid now, each with its owner. */
  readonly active: ReadonlyMap<string, string>;
  readonly retired: ReadonlyMap<string, RetiredKey>;
}

interface Keys {
  readonly active: Map<string, string>;
  readonly retired: Map<string, RetiredKey>;
}

/**
 * Checks numbering, links, signatures and each signer's right to make its change. `isVerified` skips
 * the costly checks of keys and signatures, for entries that have passed them on this machine.
 */
export function replayHistory(
  subject: string,
  entries: readonly HistoryEntry[],
  { isVerified = false } = {},
): History {
  const refuse = (problem: string): CogError =>
    new CogError("invalid-history", `the key history of ${subject} is not valid`, {
      causes: [problem],
    });
  if (entries.length === 0) throw refuse("it is empty");
  const keys: Keys = { active: new Map(), retired: new Map() };
  const hashes: Digest[] = [];
  for (const [seq, entry] of entries.entries()) {
    const text = signedText(subject, entry);
    if (entry.seq !== seq || entry.prev !== (hashes.at(-1) ?? null)) {
      throw refuse(`entry ${seq} does not follow the one before it`);
    }
    if (!isVerified && !verifySignature(entry.by, text, entry.signature)) {
      throw refuse(`entry ${seq} has a wrong signature`);
    }
    const problem = apply(keys, entry);
    if (problem !== undefined) throw refuse(`entry ${seq} (${entry.action}) ${problem}`);
    if (!isVerified) for (const key of entry.keys) if (keys.active.has(key)) checkPublicKey(key);
    if (keys.active.size === 0) throw refuse(`entry ${seq} leaves no key that could sign`);
    hashes.push(digestOf(text));
  }
  return { entries, hashes, ...keys };
}

export function keysOf(history: Pick<History, "active">, owner: string): string[] {
  return [...history.active].filter(([, holder]) => holder === owner).map(([key]) => key);
}

/** The owner for whom `key` signed the release `content`, unless the history gives it no such right. */
export function publisherOf(history: History, key: string, content: Digest): string | undefined {
  const retired = history.retired.get(key);
  return history.active.get(key) ?? (retired?.keeps.has(content) ? retired.owner : undefined);
}

function apply(keys: Keys, entry: HistoryEntry): string | undefined {
  const signer = keys.active.get(entry.by);
  if ((entry.action === "create") !== (entry.seq === 0))
    return "is out of place: `create` comes first, once";
  switch (entry.action) {
    case "create":
      return entry.keys.includes(entry.by)
        ? admit(keys, entry)
        : "is not signed by a key that it names";
    case "add-key":
      return signer === entry.owner
        ? admit(keys, entry)
        : `is not signed by a key of ${entry.owner}`;
    case "revoke-key":
      return signer === entry.owner
        ? retire(keys, entry, entry.keys)
        : `is not signed by a key of ${entry.owner}`;
    case "add-owner":
      if (signer === undefined) return "is not signed by an owner";
      return keysOf(keys, entry.owner).length > 0 ? "names an owner again" : admit(keys, entry);
    case "remove-owner":
      if (signer === undefined) return "is not signed by an owner";
      return retire(keys, entry, keysOf(keys, entry.owner));
    case "reset":
      // No earlier key vouches for a reset, which is why it breaks every pin taken before it.
      if (!entry.keys.includes(entry.by)) return "is not signed by a key that it names";
      return retire(keys, entry, keysOf(keys, entry.owner)) ?? admit(keys, entry);
  }
}

function admit({ active, retired }: Keys, entry: HistoryEntry): string | undefined {
  if (entry.keys.length === 0) return "names no key";
  for (const key of entry.keys) {
    if (active.has(key)) return `adds the key ${key} a second time`;
    retired.delete(key);
    active.set(key, entry.owner);
  }
  return undefined;
}

function retire(keys: Keys, entry: HistoryEntry, leaving: readonly string[]): string | undefined {
  if (leaving.length === 0) return `finds no key of ${entry.owner}`;
  const record = { owner: entry.owner, keeps: new Set(entry.keeps) };
  for (const key of leaving) {
    if (keys.active.get(key) !== entry.owner)
      return `names ${key}, which is not a key of ${entry.owner}`;
    keys.active.delete(key);
    keys.retired.set(key, record);
  }
  return undefined;
}
