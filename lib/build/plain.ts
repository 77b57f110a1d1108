// What keeps plain `verum` from mounting a cog's dependencies, with the lock and cache that an install left.

import { basename, join } from "node:path";
import { OWN_FILES } from "../archive/index.ts";
import { readText } from "../files/index.ts";
import type { GraphNode } from "../graph/index.ts";
import { LIMITS } from "../limits/index.ts";
import {
  archiveRefusals,
  loadedDependencies,
  manifestRefusals,
  type Refusal,
} from "../loader/index.ts";
import type { LockFile } from "../lockfile/index.ts";
import { nameKey } from "../names/index.ts";
import type { LocalCog, Project } from "../project/index.ts";
import type { Offer } from "../sources/index.ts";
import type { Store } from "../store/index.ts";
import type { StyledText } from "../text/index.ts";
import { parseToml } from "../toml/index.ts";

/** A registry's archive as the compiler would meet it. */
export interface ArchiveFacts {
  readonly refusals: readonly string[];
  /** The names that the compiler then looks up in the lock. */
  readonly needs: readonly string[];
}

interface Installed {
  readonly project: Project;
  readonly lock: Pick<LockFile, "path" | "saved">;
  readonly store: Store;
}

/** `undefined` for a cog that is from elsewhere, or not in the store. */
export function archiveFactsOf({ archive, name }: Offer, store: Store): ArchiveFacts | undefined {
  const entry = archive && store.read(archive.checksum);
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
  cog: LocalCog,
  wanted: Iterable<GraphNode>,
  { project, lock, store }: Installed,
): Refusal[] {
  const { document } = cog.manifest;
  const sought = new Set(loadedDependencies(document).map(({ name }) => name));
  const obstacles = [...fileFaults(cog.path, cog, "toml"), ...manifestRefusals(document)];
  if (sought.size > 0 && cog.folder !== project.root.folder)
    return [...obstacles, { text: "the compiler does not read a workspace's lock" }];
  if (sought.size > 0 && lock.saved) obstacles.push(...fileFaults(lock.path, lock.saved, "lock"));
  const left = new Map([...wanted].map(({ offer }) => [nameKey(offer.name), offer]));
  const offers = new Map(left);
  // A set visits what is added to it during the loop.
  for (const name of sought) {
    const offer = offers.get(nameKey(name));
    left.delete(nameKey(name));
    if (obstacles.some((known) => known.name === name)) continue;
    const facts = offer && archiveFactsOf(offer, store);
    for (const text of lookUpFaults(name, offer, facts)) obstacles.push({ name, text });
    if (facts?.refusals.length === 0) for (const needed of facts.needs) sought.add(needed);
  }
  const skipped = [...left.values()].map(({ name, origin }) => ({
    name,
    text: `the compiler skips ${origin.kind === "registry" ? "" : `the ${origin.kind} dependency `}\`${name}\``,
  }));
  return [...obstacles, ...skipped];
}

function lookUpFaults(
  name: string,
  offer: Offer | undefined,
  facts: ArchiveFacts | undefined,
): string[] {
  if (offer?.origin.kind !== "registry")
    return [`the compiler looks for a registry's \`${name}\`, and knows no \`[patch]\``];
  if (offer.name !== name) return [`the compiler does not take \`${name}\` for \`${offer.name}\``];
  return (facts?.refusals ?? []).map((text) => `in \`${name} ${offer.version}\`, ${text}`);
}

function fileFaults(path: string, { style }: StyledText, ending: string): Refusal[] {
  if (![`verum.${ending}`, `Verum.${ending}`].includes(basename(path)))
    return [{ text: `the compiler does not find ${basename(path)} in that letter case` }];
  return style.encoding === "utf-8" ? [] : [{ text: `${basename(path)} is not UTF-8` }];
}
