// An API arranged for looking paths up through its re-exports.

import { LIMITS } from "../base/limits.ts";
import type { ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import { append } from "./modules.ts";

/** An item with its members. */
export type Family = readonly ApiItem[];

/** Items by their name within the owner; "" is the owner itself. Twins share a name. */
export type Members = ReadonlyMap<string, readonly ApiItem[]>;

/** A smaller family is arranged anew each time, since a map for each would outweigh the API. */
const KEPT_FROM = 32;
const arranged = new WeakMap<Family, Members>();

/** Modules have names of their own, apart from those of items. */
export interface Catalog {
  readonly families: Map<string, ApiItem[]>;
  readonly modules: Map<string, ApiItem[]>;
  readonly aliases: Map<string, ApiItem>;
}

export function catalogOf(items: readonly ApiItem[]): Catalog {
  const catalog: Catalog = { families: new Map(), modules: new Map(), aliases: new Map() };
  for (const item of items) {
    if (item.target !== undefined) {
      catalog.aliases.set(item.path, item);
      continue;
    }
    append(item.kind === "module" ? catalog.modules : catalog.families, ownerOf(item), item);
  }
  return catalog;
}

export function findFamily(catalog: Catalog, path: string, asModule: boolean): Family | undefined {
  const families = asModule ? catalog.modules : catalog.families;
  const direct = families.get(path);
  if (direct) return direct;
  const steps = path.split(".", LIMITS.apiDepth);
  const home = steps.reduce((parent, step, index) => {
    const here = childPath(parent, step);
    if (index < steps.length - 1 ? catalog.modules.has(here) : families.has(here)) return here;
    return catalog.aliases.get(here)?.target ?? here;
  }, "");
  return families.get(home);
}

export function membersOf(family: Family): Members {
  const known = arranged.get(family);
  if (known) return known;
  const members = new Map<string, ApiItem[]>();
  for (const item of family) append(members, item.path.slice(ownerOf(item).length), item);
  if (family.length >= KEPT_FROM) arranged.set(family, members);
  return members;
}

export function ownerOf({ owner, path }: ApiItem): string {
  return owner ?? path;
}
