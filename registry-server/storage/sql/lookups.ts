// Queries for many keys at once, as every read of an index or archive makes them.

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
  for (const some of inChunks(keys))
    for (const { key, value } of await query(some)) found.set(key as Key, value);
  return found;
}

/** As many as one statement takes. */
export function* inChunks<Item>(items: readonly Item[]): Iterable<readonly Item[]> {
  for (let at = 0; at < items.length; at += KEYS_PER_STATEMENT)
    yield items.slice(at, at + KEYS_PER_STATEMENT);
}

export function grouped<Value>(pairs: readonly (readonly [string, Value])[]): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const [key, value] of pairs) {
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}
