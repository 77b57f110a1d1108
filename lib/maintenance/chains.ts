import { type NameKey, nameKey } from "../formats/names.ts";

/** Gives a shortest chain of names from one of `roots` to a cog that it needs. */
export function chainFinder(
  roots: readonly string[],
  needs: ReadonlyMap<NameKey, readonly string[]>,
): (name: string) => string[] {
  const reached = new Map<NameKey, { readonly name: string; readonly from?: NameKey }>(
    roots.map((name) => [nameKey(name), { name }]),
  );
  for (const from of reached.keys()) {
    for (const name of needs.get(from) ?? [])
      if (!reached.has(nameKey(name))) reached.set(nameKey(name), { name, from });
  }
  return (name) => {
    const path: string[] = [];
    for (let at = reached.get(nameKey(name)); at; at = at.from && reached.get(at.from))
      path.push(at.name);
    return path.length > 0 ? path.reverse() : [name];
  };
}
