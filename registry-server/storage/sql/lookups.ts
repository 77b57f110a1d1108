// The two queries that every read of an index or archive makes, for many keys at once.

import type { NameKey } from "../../../lib/formats/names.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import type { Database } from "./tables.ts";

// Well below either database's limit on a statement's parameters.
const KEYS_PER_STATEMENT = 1000;

export function revisions(db: Database, names: readonly NameKey[]): Promise<Map<NameKey, number>> {
  return lookUp(names, (some) =>
    db
      .selectFrom("cogs")
      .select(["name_key as key", "revision as value"])
      .where("name_key", "in", some)
      .execute(),
  );
}

export function archiveSizes(
  db: Database,
  checksums: readonly Digest[],
): Promise<Map<Digest, number>> {
  return lookUp(checksums, (some) =>
    db
      .selectFrom("releases")
      .select(["checksum as key", "size as value"])
      .where("checksum", "in", some)
      .execute(),
  );
}

async function lookUp<Key extends string>(
  keys: readonly Key[],
  query: (some: readonly Key[]) => Promise<readonly { key: string; value: number }[]>,
): Promise<Map<Key, number>> {
  const found = new Map<Key, number>();
  for (let at = 0; at < keys.length; at += KEYS_PER_STATEMENT) {
    for (const { key, value } of await query(keys.slice(at, at + KEYS_PER_STATEMENT)))
      found.set(key as Key, value);
  }
  return found;
}
