import { nameKey } from "../names.ts";
import type { LockedCog } from "./model.ts";

/** The entries that `roots` lead to by the lock's own lists of dependencies. */
export function pinsReached(
  locked: readonly LockedCog[],
  roots: readonly { readonly name: string }[],
): LockedCog[] {
  const byName = new Map(locked.map((pin) => [nameKey(pin.name), pin]));
  const names = new Set(roots.map(({ name }) => nameKey(name)));
  for (const name of names)
    for (const next of byName.get(name)?.dependencies ?? []) names.add(nameKey(next));
  return locked.filter(({ name }) => names.has(nameKey(name)));
}
