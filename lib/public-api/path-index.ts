// An API indexed for looking paths up through its re-exports.

import { LIMITS } from "../base/limits.ts";
import type { ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import { append } from "./modules.ts";

/** An item with its members. */
export type Family = readonly ApiItem[];

/** Items by their name within the owner; "" is the owner itself. Twins share a name. */
export type Members = ReadonlyMap<string, readonly ApiItem[]>;

/** A smaller family is indexed anew each time, since a map for each would outweigh the API. */
const MIN_CACHED_SIZE = 32;
const membersCache = new WeakMap<Family, Members>();

/** Modules have names of their own, apart from those of items. */
export interface PathIndex {
  readonly families: Map<string, ApiItem[]>;
  readonly modules: Map<string, ApiItem[]>;
  readonly aliases: Map<string, ApiItem>;
}

export function indexByPath(items: readonly ApiItem[]): PathIndex {
  const paths: PathIndex = { families: new Map(), modules: new Map(), aliases: new Map() };
  for (const item of items) {
    if (item.target !== undefined) {
      paths.aliases.set(item.path, item);
      continue;
    }
    append(item.kind === "module" ? paths.modules : paths.families, ownerOf(item), item);
  }
  return paths;
}

export function findFamily(paths: PathIndex, path: string, asModule: boolean): Family | undefined {
  const families = asModule ? paths.modules : paths.families;
  const direct = families.get(path);
  if (direct) return direct;
  const steps = path.split(".", LIMITS.apiDepth);
  const canonical = steps.reduce((parent, step, index) => {
    const here = childPath(parent, step);
    if (index < steps.length - 1 ? paths.modules.has(here) : families.has(here)) return here;
    return paths.aliases.get(here)?.target ?? here;
  }, "");
  return families.get(canonical);
}

export function membersOf(family: Family): Members {
  const known = membersCache.get(family);
  if (known) return known;
  const members = new Map<string, ApiItem[]>();
  for (const item of family) append(members, item.path.slice(ownerOf(item).length), item);
  if (family.length >= MIN_CACHED_SIZE) membersCache.set(family, members);
  return members;
}

export function ownerOf({ owner, path }: ApiItem): string {
  return owner ?? path;
}
