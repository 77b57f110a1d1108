// The tree of modules, and what each name in one of them stands for.

import { LIMITS } from "../base/limits.ts";
import { compareText } from "../base/text/index.ts";
import type { Outline, PackedBlocks } from "./blocks.ts";
import type { Budget } from "./budget.ts";
import type { Mount } from "./declarations.ts";
import { LIB } from "./layout.ts";
import type { Words } from "./words.ts";

/** A module or an item. `@cfg` twins share one. */
export interface Entity {
  readonly name: string;
  readonly parent: Entity | undefined;
  /** The indexes of a module's blocks. */
  blocks: number[] | undefined;
  modules: Map<string, Entity>;
  /** Functions and modules have separate names: `parse.vr` may hold a `parse` that its parent mounts. */
  items: ReadonlyMap<string, Entity> | undefined;
  mounts: Map<string, Mount[]>;
  /** The variants of a type, or of the types in a module: both can be mounted from. */
  variants: Set<string> | undefined;
  /** `undefined` for a module that no file declares, which is open to all. */
  public: boolean | undefined;
  /** The conditions of a module that is declared `public`. */
  cfg: Words | undefined;
  readonly isModule: boolean;
}

/** An entity of this cog, or the name of a variant, or the path of something outside the cog. */
export type Meaning = Entity | string;

// Most entities have none of these, and an empty map takes more room than an item.
const [NO_ENTITIES, NO_MOUNTS] = [new Map<string, Entity>(), new Map<string, Mount[]>()];

function newEntity(name: string, parent: Entity | undefined, isModule: boolean): Entity {
  return {
    name,
    parent,
    blocks: undefined,
    modules: NO_ENTITIES,
    items: isModule ? undefined : NO_ENTITIES,
    mounts: NO_MOUNTS,
    variants: undefined,
    public: undefined,
    cfg: undefined,
    isModule,
  };
}

export function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function keyOf(name: string, isModule: boolean): string {
  return isModule ? `${name}/` : name;
}

export class Modules {
  readonly root: Entity = newEntity("", undefined, true);
  private readonly exported = new Map<Entity, Map<string, Meaning>>();
  private readonly mounted = new Map<Mount, Meaning | undefined>();
  private readonly rootNames = new Set(["cog", "crate"]);
  private depth = 0;

  constructor(
    private readonly blocks: PackedBlocks,
    private readonly budget: Budget,
  ) {}

  /** Every block is added before the first lookup. */
  add({ path, modules, mounts, cogNames }: Outline, index: number): void {
    for (const name of cogNames) this.rootNames.add(name);
    const module = this.at(path);
    if (module.blocks) module.blocks.push(index);
    else module.blocks = [index];
    for (const definition of modules) {
      const inner = this.inner(definition.isInRoot ? this.root : module, definition.name);
      inner.public ||= definition.public;
      // Twins of a module are alternatives, so only a single declaration's `@cfg` is a condition.
      if (definition.public) inner.cfg = inner.cfg ? [] : definition.cfg;
    }
    if (mounts.length > 0 && module.mounts === NO_MOUNTS) module.mounts = new Map();
    const byPath = (a: Mount, b: Mount): number => compareText(a.path.join(), b.path.join());
    for (const mount of mounts.toSorted(byPath)) append(module.mounts, mount.name, mount);
  }

  at(path: Words): Entity {
    return path.reduce((parent, name) => this.inner(parent, name), this.root);
  }

  private inner(parent: Entity, name: string): Entity {
    const module = parent.modules.get(name) ?? newEntity(name, parent, true);
    if (parent.modules === NO_ENTITIES) parent.modules = new Map();
    parent.modules.set(name, module);
    return module;
  }

  /** A module's items and variants stay packed until a name is looked up in it. */
  itemsOf(module: Entity): ReadonlyMap<string, Entity> {
    if (module.items) return module.items;
    const items = new Map<string, Entity>();
    const definitions = (module.blocks ?? []).flatMap(
      (at) => this.blocks.items.get(at).definitions,
    );
    for (const { name, members, public: isPublic } of definitions) {
      const item = items.get(name) ?? newEntity(name, module, false);
      items.set(name, item);
      item.public ||= isPublic;
      for (const variant of members.filter((member) => isPublic && member.kind === "variant"))
        for (const owner of [module, item]) (owner.variants ??= new Set()).add(variant.name);
    }
    return (module.items = items);
  }

  private hasVariant(entity: Entity, name: string): boolean {
    this.itemsOf(entity);
    return entity.variants?.has(name) ?? false;
  }

  /** The public names of a module; that of a module in it ends in `/`. */
  exportsOf(module: Entity): ReadonlyMap<string, Meaning> {
    const known = this.exported.get(module);
    if (known) return known;
    const names = new Map<string, Meaning>();
    // Stored before it is filled, so that modules that mount each other come to an end.
    this.exported.set(module, names);
    const offer = (name: string, meaning: Meaning): void => {
      this.budget.spend();
      const key = keyOf(name, typeof meaning !== "string" && meaning.isModule);
      if (!names.has(key)) names.set(key, meaning);
    };
    for (const child of [...this.itemsOf(module).values(), ...module.modules.values()])
      if (child.public !== false) offer(child.name, child);
    const mounts = [...module.mounts.values()].flat().filter((mount) => mount.public);
    for (const mount of mounts.filter(({ name }) => name !== "*"))
      if (!this.leadsNowhere(module, mount))
        offer(mount.name, this.follow(module, mount) ?? mount.path.join("."));
    for (const mount of mounts.filter(({ name }) => name === "*")) {
      const source = this.follow(module, mount);
      const offered =
        typeof source === "object" && source.isModule && this.nested(() => this.exportsOf(source));
      if (offered) for (const [key, meaning] of offered) offer(key.replace("/", ""), meaning);
      else offer(`<${mount.path.join(".")}.*>`, `${mount.path.join(".")}.*`);
    }
    return names;
  }

  /** What a path means where `module` writes it in a declaration. */
  resolve(module: Entity, path: Words): Meaning | undefined {
    const [name] = path;
    if (name === undefined) return undefined;
    return path.length === 1 ? this.lookUp(module, name, false) : this.locate(module, path, false);
  }

  /** Only where that is certain: the mount names a module of this cog, which has no such name. */
  private leadsNowhere(module: Entity, mount: Mount): boolean {
    const [first = "", name = ""] = [mount.path[0], mount.path.at(-1)];
    if (!["", "self", "super"].includes(first) && !this.rootNames.has(first)) return false;
    if (typeof this.follow(module, mount) !== "string") return false;
    const source = this.locate(module, mount.path.slice(0, -1), true);
    if (typeof source !== "object" || !source.isModule) return false;
    return !this.hasVariant(source, name) && !source.mounts.has(name) && !source.mounts.has("*");
  }

  private nested<T>(run: () => T): T | undefined {
    if (this.depth >= LIMITS.apiDepth) return undefined;
    this.depth++;
    const result = run();
    this.depth--;
    return result;
  }

  private follow(module: Entity, mount: Mount): Meaning | undefined {
    if (this.mounted.has(mount)) return this.mounted.get(mount);
    this.mounted.set(mount, undefined);
    const meaning = this.nested(() => this.locate(module, mount.path, mount.name === "*"));
    this.mounted.set(mount, meaning ?? mount.path.join("."));
    return this.mounted.get(mount);
  }

  private locate(module: Entity, path: Words, wantModule: boolean): Meaning | undefined {
    const [first = "", ...rest] = path;
    const from = (start: Entity | undefined, steps: Words): Meaning | undefined =>
      this.walk(start, steps, wantModule);
    if (first === "" || first === "self") return from(module, rest) ?? from(module.parent, rest);
    if (first === "super") return from(module, path) ?? from(module.parent, path);
    const rooted = this.rootNames.has(first) && rest.length > 0 ? from(this.root, rest) : undefined;
    return rooted ?? from(module, path) ?? from(this.root, path) ?? from(module.parent, path);
  }

  private walk(start: Entity | undefined, steps: Words, wantModule: boolean): Meaning | undefined {
    let here: Meaning | undefined = start;
    for (const [index, step] of steps.entries()) {
      if (typeof here !== "object") return undefined;
      const asModule = wantModule || index < steps.length - 1;
      here = step === "super" ? here.parent : this.lookUp(here, step, asModule);
    }
    return here;
  }

  private lookUp(module: Entity, name: string, asModule: boolean): Meaning | undefined {
    const inner = module.modules.get(name);
    const own = asModule && inner ? inner : this.itemsOf(module).get(name);
    if (own) return own;
    for (const mount of module.mounts.get(name) ?? []) {
      this.budget.spend();
      const meaning = this.follow(module, mount);
      if (meaning !== undefined) return meaning;
    }
    if (this.hasVariant(module, name)) return `variant ${name}`;
    const lib = module === this.root ? module.modules.get(LIB) : undefined;
    return inner ?? this.throughGlobs(module, name) ?? (lib && this.lookUp(lib, name, asModule));
  }

  private throughGlobs(module: Entity, name: string): Meaning | undefined {
    for (const glob of module.mounts.get("*") ?? []) {
      this.budget.spend();
      const source = this.follow(module, glob);
      if (typeof source !== "object") continue;
      const names = this.nested(() => this.exportsOf(source));
      const meaning = names?.get(name) ?? names?.get(keyOf(name, true));
      if (meaning !== undefined) return meaning;
    }
    return undefined;
  }
}
