/**
 * Serves all calls of one turn of the event loop with one `load`. It starts after the last call,
 * so each caller still sees every write that was acknowledged before its request, on any replica.
 */
export function batchLoader<Key, Value>(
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
