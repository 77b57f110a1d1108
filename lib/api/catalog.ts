// An API arranged for looking paths up through its re-exports.

import { LIMITS } from "../limits/index.ts";
import type { Api, ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import { append } from "./modules.ts";

/** Items by their name within the owner; "" is the owner itself. Twins share a name. */
export type Family = Map<string, ApiItem[]>;

/** Modules have names of their own, apart from those of items. */
export interface Catalog {
  readonly families: Map<string, Family>;
  readonly modules: Map<string, Family>;
  readonly aliases: Map<string, ApiItem>;
}

export function catalogOf({ items }: Api): Catalog {
  const catalog: Catalog = { families: new Map(), modules: new Map(), aliases: new Map() };
  for (const item of items) {
    if (item.target !== undefined) {
      catalog.aliases.set(item.path, item);
      continue;
    }
    const families = item.kind === "module" ? catalog.modules : catalog.families;
    const owner = item.owner ?? item.path;
    const family = families.get(owner) ?? new Map<string, ApiItem[]>();
    families.set(owner, family);
    append(family, item.path.slice(owner.length), item);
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
