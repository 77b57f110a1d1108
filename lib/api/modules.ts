// The tree of modules, and what each name in one of them stands for.

import { LIMITS } from "../limits/index.ts";
import { compareText } from "../text/index.ts";
import type { Budget } from "./budget.ts";
import type { Block, Declaration, Definition, Mount } from "./declarations.ts";
import type { Words } from "./words.ts";

export interface Located<Kind extends Declaration = Declaration> {
  readonly declaration: Kind;
  readonly file: string;
}

/** A module or an item. `@cfg` twins share one. */
export interface Entity {
  readonly name: string;
  readonly parent: Entity | undefined;
  declarations: Located<Definition>[] | undefined;
  readonly children: Map<string, Entity>;
  mounts: Map<string, Mount[]>;
  /** The variants of a type, or of the types in a module: both can be mounted from. */
  variants: Set<string> | undefined;
  /** `undefined` for a module that no file declares, which is open to all. */
  public: boolean | undefined;
  readonly isModule: boolean;
}

/** An entity of this cog, or the name of a variant, or the path of something outside the cog. */
export type Meaning = Entity | string;

// Most entities have none of these, and an empty map takes more room than an item.
const [NO_CHILDREN, NO_MOUNTS] = [new Map<string, Entity>(), new Map<string, Mount[]>()];

function newEntity(name: string, parent: Entity | undefined, isModule: boolean): Entity {
  return {
    name,
    parent,
    declarations: undefined,
    children: isModule ? new Map<string, Entity>() : NO_CHILDREN,
    mounts: NO_MOUNTS,
    variants: undefined,
    public: undefined,
    isModule,
  };
}

export function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Functions and modules have separate names: `parse.vr` may hold a `parse` that its parent mounts. */
function keyOf(name: string, isModule: boolean): string {
  return isModule ? `${name}/` : name;
}

export class Modules {
  readonly root: Entity = newEntity("", undefined, true);
  private readonly exported = new Map<Entity, Map<string, Meaning>>();
  private readonly mounted = new Map<Mount, Meaning | undefined>();
  private readonly rootNames = new Set(["cog", "crate"]);
  private depth = 0;

  constructor(private readonly budget: Budget) {}

  add({ path, file, definitions, mounts, cogNames }: Block): Entity {
    for (const name of cogNames) this.rootNames.add(name);
    const module = path.reduce((parent, name) => this.child(parent, name, true), this.root);
    for (const definition of definitions) {
      const entity = this.child(module, definition.name, definition.kind === "module");
      entity.public ||= definition.public;
      if (!definition.public) continue;
      const located = { declaration: definition, file };
      if (entity.declarations) entity.declarations.push(located);
      else entity.declarations = [located];
      for (const declaration of definition.members) {
        if (declaration.kind === "variant")
          for (const owner of [module, entity])
            (owner.variants ??= new Set()).add(declaration.name);
      }
    }
    if (mounts.length > 0 && module.mounts === NO_MOUNTS) module.mounts = new Map();
    const byPath = (a: Mount, b: Mount): number => compareText(a.path.join(), b.path.join());
    for (const mount of mounts.toSorted(byPath)) append(module.mounts, mount.name, mount);
    return module;
  }

  private child(parent: Entity, name: string, isModule: boolean): Entity {
    const key = keyOf(name, isModule);
    const entity = parent.children.get(key) ?? newEntity(name, parent, isModule);
    parent.children.set(key, entity);
    return entity;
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
    for (const child of module.children.values())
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
    return !source.variants?.has(name) && !source.mounts.has(name) && !source.mounts.has("*");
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
    const [item, inner] = [module.children.get(name), module.children.get(keyOf(name, true))];
    const own = asModule ? (inner ?? item) : item;
    if (own) return own;
    for (const mount of module.mounts.get(name) ?? []) {
      this.budget.spend();
      const meaning = this.follow(module, mount);
      if (meaning !== undefined) return meaning;
    }
    if (module.variants?.has(name)) return `variant ${name}`;
    return inner ?? this.throughGlobs(module, name);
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
