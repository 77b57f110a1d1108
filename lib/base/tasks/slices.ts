const SLICE_MS = 4;

/** Maps without keeping the event loop waiting for long, so that downloads go on meanwhile. */
export async function mapInSlices<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  let end = Date.now() + SLICE_MS;
  for (const item of items) {
    results.push(work(item));
    if (Date.now() < end) continue;
    await new Promise(setImmediate);
    end = Date.now() + SLICE_MS;
  }
  return results;
}
