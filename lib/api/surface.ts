// What can be reached from outside the cog. Each item is listed once, at its home: its own path
// if that is public, or else the first path that re-exports it. Other paths point there.

import { compareText } from "../text/index.ts";
import type { Budget } from "./budget.ts";
import type { Block, Implementation } from "./declarations.ts";
import type { ApiItem } from "./format.ts";
import { childPath } from "./layout.ts";
import { type Entity, type Located, type Meaning, Modules } from "./modules.ts";
import type { Words } from "./words.ts";

/** Lets go of each block and declaration once it is used, so that a large API is never in memory twice. */
export function publicItems(blocks: Iterable<Block>, budget: Budget): ApiItem[] {
  const modules = new Modules(budget);
  const implementing: (Pick<Block, "file" | "implementations"> & { module: Entity })[] = [];
  for (const block of blocks) {
    const { file, implementations } = block;
    const module = modules.add(block);
    if (implementations.length > 0) implementing.push({ file, implementations, module });
  }
  const { homes, items } = findHomes(modules, budget);
  const list = (located: Located, path: string, owner?: string): void => {
    budget.spend(path.length + located.file.length);
    items.push(toItem(located, path, owner));
  };
  const listMember = (member: Located, owner: string): void =>
    list(member, childPath(owner, member.declaration.name), owner);

  for (const [entity, home] of homes) {
    const { declarations = [] } = entity;
    if (entity.isModule && home !== "") items.push(moduleItem(entity, home));
    else for (const located of declarations) list(located, home);
    for (const { declaration, file } of declarations)
      for (const member of declaration.members) listMember({ declaration: member, file }, home);
    entity.declarations = undefined;
  }
  const named = new Set(
    implementing.flatMap(({ implementations }) =>
      implementations.flatMap(({ type, protocol }) => [type.at(-1), protocol?.at(-1)]),
    ),
  );
  // `undefined` for a name that several have.
  const typesByName = new Map<string, Entity | undefined>();
  for (const entity of homes.keys())
    if (!entity.isModule && named.has(entity.name))
      typesByName.set(entity.name, typesByName.has(entity.name) ? undefined : entity);
  for (const { file, implementations, module } of implementing) {
    // The prelude brings names in without a mount, so a name that only one public item has means that item.
    const resolve = (path: Words): Meaning | undefined =>
      modules.resolve(module, path) ?? typesByName.get(path.at(-1) ?? "");
    for (const implementation of implementations) {
      const owner = ownerOf(implementation, resolve, homes);
      if (owner === undefined) continue;
      for (const declaration of implementation.members) listMember({ declaration, file }, owner);
    }
  }
  return items;
}

/** `undefined` if the type or the protocol is private. */
function ownerOf(
  { type, protocol, foreignName }: Implementation,
  resolve: (path: Words) => Meaning | undefined,
  homes: ReadonlyMap<Entity, string>,
): string | undefined {
  const implemented = protocol && resolve(protocol);
  if (typeof implemented === "object" && !homes.has(implemented)) return undefined;
  const subject = resolve(type);
  return typeof subject === "object" ? homes.get(subject) : foreignName;
}

function findHomes(
  modules: Modules,
  budget: Budget,
): { homes: Map<Entity, string>; items: ApiItem[] } {
  const homes = new Map([[modules.root, ""]]);
  // A map visits what is added to it during the loop.
  for (const [entity, home] of homes)
    for (const child of entity.children.values()) {
      budget.spend(home.length);
      if (child.public !== false) homes.set(child, childPath(home, child.name));
    }
  const items: ApiItem[] = [];
  let atOwnPath = homes.size;
  for (const [entity, home] of homes) {
    const offersNothingNew = atOwnPath-- > 0 && entity.mounts.size === 0;
    if (!entity.isModule || offersNothingNew) continue;
    const names = [...modules.exportsOf(entity)].toSorted(([a], [b]) => compareText(a, b));
    for (const [key, meaning] of names) {
      const path = childPath(home, key.replace("/", ""));
      const target = typeof meaning === "string" ? undefined : homes.get(meaning);
      budget.spend(path.length + (target?.length ?? 0));
      if (typeof meaning === "string")
        items.push({ path, kind: "re-export", signature: `mount ${meaning}` });
      else if (target === undefined) homes.set(meaning, path);
      else if (target !== path)
        items.push({ path, kind: "re-export", signature: `mount ${target}`, target });
    }
  }
  return { homes, items };
}

/** Twins of a module are alternatives, so only a single declaration's `@cfg` is a condition. */
function moduleItem({ declarations = [] }: Entity, path: string): ApiItem {
  const cfg = declarations.length === 1 ? declarations[0]?.declaration.cfg : undefined;
  return { path, kind: "module", signature: `module ${path}`, ...(cfg?.length ? { cfg } : {}) };
}

function toItem({ declaration, file }: Located, path: string, owner: string | undefined): ApiItem {
  const { kind, signature, shape, cfg, required } = declaration;
  // Every item has every field, which V8 stores in less room than a mix of layouts.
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
