/**
 * Answers all who ask within one turn of the event loop by one `load`. It starts after they asked,
 * so each still sees every write that was acknowledged before its request, on any replica.
 */
export function together<Key, Value>(
  load: (keys: readonly Key[]) => Promise<ReadonlyMap<Key, Value>>,
): (keys: readonly Key[]) => Promise<ReadonlyMap<Key, Value>> {
  let next:
    | { readonly keys: Set<Key>; readonly values: Promise<ReadonlyMap<Key, Value>> }
    | undefined;
  const open = (): NonNullable<typeof next> => {
    const keys = new Set<Key>();
    const values = new Promise<ReadonlyMap<Key, Value>>((resolve) => {
      setImmediate(() => {
        next = undefined;
        resolve(load([...keys]));
      });
    });
    return { keys, values };
  };
  return (keys) => {
    next ??= open();
    for (const key of keys) next.keys.add(key);
    return next.values;
  };
}
