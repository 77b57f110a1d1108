// Most of two releases' APIs is the same. This finds the rest without holding either as objects.

import { compareText } from "../base/text/index.ts";
import { ownerOf } from "./path-index.ts";
import type { ApiItem } from "./format.ts";
import { nextOf } from "./packed.ts";

/** An item that both sides have, or that only one has in this form. */
interface SidedItem {
  readonly item: ApiItem;
  readonly side: "before" | "after" | "both";
}

/**
 * The items that comparing all of them would need: every re-export, and each family that shares its
 * last name with a changed one or with a re-export, since a path can lead to no other (see `findFamily`).
 */
export function itemsToCompare(
  before: Iterable<ApiItem>,
  after: Iterable<ApiItem>,
): [before: ApiItem[], after: ApiItem[]] {
  const names = new Set<string>();
  for (const { item, side } of mergeSorted(before, after)) {
    if (item.target !== undefined) names.add(lastName(item.target));
    if (item.target !== undefined || side !== "both") names.add(lastName(ownerOf(item)));
  }
  const [old, current]: [ApiItem[], ApiItem[]] = [[], []];
  if (names.size === 0) return [old, current];
  for (const { item, side } of mergeSorted(before, after)) {
    if (!names.has(lastName(ownerOf(item)))) continue;
    if (side !== "after") old.push(item);
    if (side !== "before") current.push(item);
  }
  return [old, current];
}

/** Lists that are not sorted by path only seem to differ more. */
function* mergeSorted(before: Iterable<ApiItem>, after: Iterable<ApiItem>): Iterable<SidedItem> {
  const [olds, currents] = [before[Symbol.iterator](), after[Symbol.iterator]()];
  let current = nextOf(currents);
  for (let old = nextOf(olds); old; old = nextOf(olds)) {
    for (; current && compareText(current.path, old.path) < 0; current = nextOf(currents))
      yield { item: current, side: "after" };
    const isShared = current !== undefined && isAlike(old, current);
    yield { item: old, side: isShared ? "both" : "before" };
    if (isShared) current = nextOf(currents);
  }
  for (; current; current = nextOf(currents)) yield { item: current, side: "after" };
}

/** In all but the file, which no comparison looks at. */
function isAlike(a: ApiItem, b: ApiItem): boolean {
  return (
    a.path === b.path &&
    a.kind === b.kind &&
    a.signature === b.signature &&
    a.shape === b.shape &&
    a.owner === b.owner &&
    a.target === b.target &&
    a.required === b.required &&
    JSON.stringify(a.cfg) === JSON.stringify(b.cfg)
  );
}

function lastName(path: string): string {
  return path.slice(path.lastIndexOf(".") + 1);
}
