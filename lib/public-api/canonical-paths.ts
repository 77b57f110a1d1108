// Each module and item is listed once, at its canonical path: its own if that is public, or else the
// first path that re-exports it. Other paths point there.

import { compareText } from "../base/text/index.ts";
import type { Budget } from "./budget.ts";
import type { Definition } from "./declarations.ts";
import type { ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import type { Entity, Modules } from "./modules.ts";

export class CanonicalPaths {
  /** The modules whose own path is public. That of their items follows from it. */
  private readonly own = new Map<Entity, string>();
  private readonly reExported = new Map<Entity, string>();

  constructor(
    private readonly modules: Modules,
    private readonly budget: Budget,
  ) {
    this.own.set(modules.root, "");
    // A map visits what is added to it during the loop.
    for (const [module, canonical] of this.own)
      for (const inner of module.modules.values()) {
        budget.spend(canonical.length);
        if (inner.public !== false) this.own.set(inner, childPath(canonical, inner.name));
      }
  }

  /** Yields the paths that point elsewhere. Until it has run, nothing has a re-export as its canonical path. */
  *followReExports(): Iterable<ApiItem> {
    for (const [module, canonical] of this.own)
      if (module.mounts.size > 0) yield* this.exportsAt(module, canonical);
    for (const [entity, canonical] of this.reExported)
      if (entity.isModule) yield* this.exportsAt(entity, canonical);
  }

  *ofModules(): Iterable<[Entity, string]> {
    for (const canonicalPaths of [this.own, this.reExported])
      for (const [entity, canonical] of canonicalPaths)
        if (entity.isModule) yield [entity, canonical];
  }

  of(entity: Entity): string | undefined {
    const { parent, name } = entity;
    const own = parent && entity.public !== false ? this.ownPath(parent, name) : undefined;
    return own ?? this.own.get(entity) ?? this.reExported.get(entity);
  }

  /** The canonical path of a public definition. If its module was never looked into, nothing re-exports it. */
  ofDefinition(module: Entity, { name }: Definition): string | undefined {
    const item = module.items?.get(name);
    return item ? this.of(item) : this.ownPath(module, name);
  }

  /** Charges for the paths of so many items of a module, public or not. */
  countPaths(module: Entity, items: number): void {
    const canonical = this.own.get(module);
    if (canonical !== undefined)
      for (let left = items; left > 0; left--) this.budget.spend(canonical.length);
  }

  private ownPath(module: Entity, name: string): string | undefined {
    const canonical = this.own.get(module);
    return canonical === undefined ? undefined : childPath(canonical, name);
  }

  private *exportsAt(module: Entity, canonical: string): Iterable<ApiItem> {
    const names = [...this.modules.exportsOf(module)].sort(([a], [b]) => compareText(a, b));
    for (const [key, meaning] of names) {
      const path = childPath(canonical, key.replace("/", ""));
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
