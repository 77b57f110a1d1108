// What keeps plain `verum` from mounting a cog's dependencies, with the lock and cache that an install left.

import { basename, join } from "node:path";
import { OWN_FILES } from "../archive/index.ts";
import { readText } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import {
  archiveRefusals,
  loadedDependencies,
  manifestRefusals,
  type Refusal,
} from "../archive/loader/index.ts";
import type { LockFile, Pin } from "../formats/lockfile/index.ts";
import type { ManifestFile } from "../formats/manifest/index.ts";
import { isToolchainCog, nameKey } from "../formats/names.ts";
import type { Candidate } from "../sources/index.ts";
import type { Store } from "../store/index.ts";
import type { StyledText } from "../base/text/index.ts";
import { parseToml } from "../base/toml/index.ts";

/** A registry's archive as the compiler would see it. */
export interface ArchiveFacts {
  readonly refusals: readonly string[];
  /** The names that the compiler then looks up in the lock. */
  readonly needs: readonly string[];
}

interface Installed {
  /** The project's folder. */
  readonly root: string;
  readonly lock: Pick<LockFile, "path" | "saved">;
  readonly store: Store;
}

export type Mountable = Pick<Pin, "name" | "version" | "origin" | "checksum">;

export interface Obstacle extends Refusal {
  /** The compiler goes on without the cog. */
  readonly isSkip?: true;
}

export function mountableOf({ name, version, origin, archive }: Candidate): Mountable {
  return { name, version, origin, checksum: archive?.checksum };
}

/** `undefined` for a cog that is from elsewhere, or not in the store. */
export function archiveFactsOf(
  { name, origin, checksum }: Mountable,
  store: Store,
): ArchiveFacts | undefined {
  const entry = origin.kind === "registry" && checksum && store.read(checksum);
  if (!entry) return undefined;
  const path = join(entry.tree, OWN_FILES.compilerManifest);
  const file = readText(path, LIMITS.manifestBytes);
  if (file === undefined) return undefined;
  // The manifest was checked when the entry was made.
  const document = parseToml({ text: file.text, file: path, code: "store-damaged" });
  const files = entry.record.files.map((listed) => ({ path: listed[0], size: listed[1] }));
  return {
    refusals: [
      ...(file.style.encoding === "utf-8" ? [] : ["its manifest is not UTF-8"]),
      ...(entry.record.name === name ? [] : [`its manifest spells it \`${entry.record.name}\``]),
      ...manifestRefusals(document).map(({ text }) => text),
      ...archiveRefusals(files, entry.record.release?.size ?? 0),
    ],
    needs: loadedDependencies(document).map((needed) => needed.name),
  };
}

/** Empty if plain `verum`, run in the folder of `cog`, mounts all of `wanted`. */
export function plainObstacles(
  cog: ManifestFile,
  wanted: readonly Mountable[],
  { root, lock, store }: Installed,
): Obstacle[] {
  const { document } = cog.manifest;
  const sought = new Set(loadedDependencies(document).map(({ name }) => name));
  const obstacles = [...fileFaults(cog.path, cog, "toml"), ...manifestRefusals(document)];
  if (sought.size > 0 && cog.folder !== root)
    return [...obstacles, { text: "the compiler does not read a workspace's lock" }];
  if (sought.size > 0 && lock.saved) obstacles.push(...fileFaults(lock.path, lock.saved, "lock"));
  const byName = new Map(wanted.map((one) => [nameKey(one.name), one]));
  const refused = new Set(obstacles.map(({ name }) => name));
  // A set visits what is added to it during the loop.
  for (const name of sought) {
    const found = byName.get(nameKey(name));
    const facts = found && archiveFactsOf(found, store);
    if (!refused.has(name))
      for (const text of lookUpFaults(name, found, facts)) obstacles.push({ name, text });
    for (const needed of facts?.needs ?? []) if (!isToolchainCog(needed)) sought.add(needed);
  }
  const reached = new Set([...sought].map(nameKey));
  const skipped = [...byName].flatMap(([key, one]) => (reached.has(key) ? [] : skipOf(one)));
  return [...obstacles, ...skipped];
}

function skipOf({ name, origin: { kind } }: Mountable): Obstacle {
  const what =
    kind === "registry"
      ? `\`${name}\`, which only an optional, dev, build or skipped dependency brings`
      : `the ${kind} dependency \`${name}\``;
  return { name, isSkip: true, text: `the compiler skips ${what}` };
}

function lookUpFaults(
  name: string,
  found: Mountable | undefined,
  facts: ArchiveFacts | undefined,
): string[] {
  if (found?.origin.kind !== "registry")
    return [`the compiler looks for a registry's \`${name}\`, and knows no \`[patch]\``];
  if (found.name !== name) return [`the compiler does not take \`${name}\` for \`${found.name}\``];
  return (facts?.refusals ?? []).map((text) => `in \`${name} ${found.version}\`, ${text}`);
}

function fileFaults(path: string, { style }: StyledText, ending: string): Refusal[] {
  if (![`verum.${ending}`, `Verum.${ending}`].includes(basename(path)))
    return [{ text: `the compiler does not find ${basename(path)} in that letter case` }];
  return style.encoding === "utf-8" ? [] : [{ text: `${basename(path)} is not UTF-8` }];
}
