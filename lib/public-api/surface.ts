// What can be reached from outside the cog.

import type { PackedBlocks, Part } from "./blocks.ts";
import type { Budget } from "./budget.ts";
import type { Declaration, Implementation } from "./declarations.ts";
import type { ApiItem } from "./format.ts";
import { CanonicalPaths } from "./canonical-paths.ts";
import { childPath } from "./layout.ts";
import { type Entity, type Meaning, Modules } from "./modules.ts";
import type { Words } from "./words.ts";

/** Unsorted. `order` has the index of each block, by file; only one is unpacked at a time. */
export function* publicItems(
  blocks: PackedBlocks,
  order: readonly number[],
  budget: Budget,
): Iterable<ApiItem> {
  const modules = new Modules(blocks, budget);
  const namesInHeaders = new Set<string>();
  for (const index of order) {
    const outline = blocks.outlines.get(index);
    modules.add(outline, index);
    for (const name of outline.namesInHeaders) namesInHeaders.add(name);
  }
  const canonicalPaths = new CanonicalPaths(modules, budget);
  yield* canonicalPaths.followReExports();
  for (const [module, canonical] of canonicalPaths.ofModules())
    if (canonical !== "") yield moduleItem(module, canonical);

  const listing = new Listing(modules, canonicalPaths, namesInHeaders, budget);
  for (const index of order) yield* listing.definedIn(blocks.items.get(index));
  for (const index of order) yield* listing.implementedIn(blocks.implementations.get(index));
}

function moduleItem({ cfg }: Entity, path: string): ApiItem {
  return { path, kind: "module", signature: `module ${path}`, ...(cfg?.length ? { cfg } : {}) };
}

/** Takes all definitions before any implementation. */
class Listing {
  /** The reachable items that a header may mean; `undefined` for a name that several have. */
  private readonly byName = new Map<string, Entity | undefined>();

  constructor(
    private readonly modules: Modules,
    private readonly canonicalPaths: CanonicalPaths,
    private readonly namesInHeaders: ReadonlySet<string>,
    private readonly budget: Budget,
  ) {}

  *definedIn({ path, file, definitions }: Part<"definitions">): Iterable<ApiItem> {
    const module = this.modules.at(path);
    const names = new Set(definitions.map(({ name }) => name));
    this.canonicalPaths.countPaths(module, names.size);
    for (const name of names) if (this.namesInHeaders.has(name)) this.noteName(module, name);
    for (const item of definitions) {
      const canonical = item.public ? this.canonicalPaths.ofDefinition(module, item) : undefined;
      if (canonical === undefined) continue;
      yield this.toItem(item, file, canonical);
      yield* this.members(item.members, file, canonical);
    }
  }

  *implementedIn({ path, file, implementations }: Part<"implementations">): Iterable<ApiItem> {
    const module = this.modules.at(path);
    for (const implementation of implementations) {
      const owner = this.ownerOf(module, implementation);
      if (owner !== undefined) yield* this.members(implementation.members, file, owner);
    }
  }

  private noteName(module: Entity, name: string): void {
    const item = this.modules.itemsOf(module).get(name);
    if (item === undefined || this.canonicalPaths.of(item) === undefined) return;
    const isShared = this.byName.has(name) && this.byName.get(name) !== item;
    this.byName.set(name, isShared ? undefined : item);
  }

  /** `undefined` if the type or the protocol is private. */
  private ownerOf(
    module: Entity,
    { type, protocol, foreignName }: Implementation,
  ): string | undefined {
    const implemented = protocol && this.resolve(module, protocol);
    if (typeof implemented === "object" && this.canonicalPaths.of(implemented) === undefined)
      return undefined;
    const subject = this.resolve(module, type);
    return typeof subject === "object" ? this.canonicalPaths.of(subject) : foreignName;
  }

  /** The prelude brings names in without a mount, so a name that only one public item has means that item. */
  private resolve(module: Entity, path: Words): Meaning | undefined {
    return this.modules.resolve(module, path) ?? this.byName.get(path.at(-1) ?? "");
  }

  private *members(
    members: readonly Declaration[],
    file: string,
    owner: string,
  ): Iterable<ApiItem> {
    for (const member of members)
      yield this.toItem(member, file, childPath(owner, member.name), owner);
  }

  private toItem(declaration: Declaration, file: string, path: string, owner?: string): ApiItem {
    const { kind, signature, shape, cfg, required } = declaration;
    this.budget.spend(path.length + file.length);
    return {
      path,
      kind,
      signature,
      shape,
      owner,
      cfg: cfg.length > 0 ? cfg : undefined,
      required: required || undefined,
      file,
    };
  }
}
