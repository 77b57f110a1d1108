import { nameKey } from "../names.ts";
import { type Digest, digestOf, type SigningKey } from "../signing/index.ts";

export const HISTORY_ACTIONS = [
  "create",
  "add-key",
  "revoke-key",
  "add-owner",
  "remove-owner",
  "reset",
] as const;

export interface Change {
  readonly action: (typeof HISTORY_ACTIONS)[number];
  /** The account that the change is about. */
  readonly owner: string;
  readonly keys: readonly string[];
  /** `content` digests of releases that stay valid although this change retires their key. */
  readonly keeps: readonly Digest[];
}

export interface HistoryEntry extends Change {
  /** Counts from 0. */
  readonly seq: number;
  /** The hash of the entry before; `null` for the first. */
  readonly prev: Digest | null;
  readonly by: string;
  readonly signature: string;
}

/** The subject is signed into each entry, so that none can be replayed in another history. */
export function cogSubject(name: string): string {
  return `cog:${nameKey(name)}`;
}

export function accountSubject(user: string): string {
  return `user:${nameKey(user)}`;
}

export function signedText(subject: string, entry: Omit<HistoryEntry, "signature">): string {
  const { seq, prev, action, owner, keys, keeps, by } = entry;
  const fields = [subject, seq, prev ?? "", action, owner, keys.join(","), keeps.join(","), by];
  return `cog-history-v1\n${fields.join("\n")}\n`;
}

function entryHash(subject: string, entry: HistoryEntry): Digest {
  return digestOf(signedText(subject, entry));
}

/** The entry that follows `earlier`. */
export function signEntry(
  subject: string,
  earlier: readonly HistoryEntry[],
  change: Change,
  key: SigningKey,
): HistoryEntry {
  const last = earlier.at(-1);
  const prev = last === undefined ? null : entryHash(subject, last);
  const entry = { seq: earlier.length, prev, ...change, by: key.publicKey };
  return { ...entry, signature: key.sign(signedText(subject, entry)) };
}
