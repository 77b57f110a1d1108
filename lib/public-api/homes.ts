// Each module and item is listed once, at its home: its own path if that is public, or else the
// first path that re-exports it. Other paths point there.

import { compareText } from "../base/text/index.ts";
import type { Budget } from "./budget.ts";
import type { Definition } from "./declarations.ts";
import type { ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import type { Entity, Modules } from "./modules.ts";

export class Homes {
  /** The modules whose own path is public. That of their items follows from it. */
  private readonly own = new Map<Entity, string>();
  private readonly reExported = new Map<Entity, string>();

  constructor(
    private readonly modules: Modules,
    private readonly budget: Budget,
  ) {
    this.own.set(modules.root, "");
    // A map visits what is added to it during the loop.
    for (const [module, home] of this.own)
      for (const inner of module.modules.values()) {
        budget.spend(home.length);
        if (inner.public !== false) this.own.set(inner, childPath(home, inner.name));
      }
  }

  /** Gives the paths that point elsewhere. Until it has run, only what is at its own path has a home. */
  *followReExports(): Iterable<ApiItem> {
    for (const [module, home] of this.own)
      if (module.mounts.size > 0) yield* this.exportsAt(module, home);
    for (const [entity, home] of this.reExported)
      if (entity.isModule) yield* this.exportsAt(entity, home);
  }

  *ofModules(): Iterable<[Entity, string]> {
    for (const homes of [this.own, this.reExported])
      for (const [entity, home] of homes) if (entity.isModule) yield [entity, home];
  }

  of(entity: Entity): string | undefined {
    const { parent, name } = entity;
    const own = parent && entity.public !== false ? this.ownPath(parent, name) : undefined;
    return own ?? this.own.get(entity) ?? this.reExported.get(entity);
  }

  /** Of a public definition. If its module was never looked into, nothing re-exports it. */
  ofDefinition(module: Entity, { name }: Definition): string | undefined {
    const item = module.items?.get(name);
    return item ? this.of(item) : this.ownPath(module, name);
  }

  /** Charges for the paths of so many items of a module, public or not. */
  countPaths(module: Entity, items: number): void {
    const home = this.own.get(module);
    if (home !== undefined) for (let left = items; left > 0; left--) this.budget.spend(home.length);
  }

  private ownPath(module: Entity, name: string): string | undefined {
    const home = this.own.get(module);
    return home === undefined ? undefined : childPath(home, name);
  }

  private *exportsAt(module: Entity, home: string): Iterable<ApiItem> {
    const names = [...this.modules.exportsOf(module)].sort(([a], [b]) => compareText(a, b));
    for (const [key, meaning] of names) {
      const path = childPath(home, key.replace("/", ""));
      const target = typeof meaning === "string" ? undefined : this.of(meaning);
      this.budget.spend(path.length + (target?.length ?? 0));
      if (typeof meaning === "string")
        yield { path, kind: "re-export", signature: `mount ${meaning}` };
      else if (target === undefined) this.reExported.set(meaning, path);
      else if (target !== path)
        yield { path, kind: "re-export", signature: `mount ${target}`, target };
    }
  }
}
