// RFC 6962 Merkle trees. A proof is the hashes of some subtrees, in an order that the tree's size fixes.

import { hash } from "node:crypto";

export const HASH_BYTES = 32;
export const EMPTY_ROOT: Buffer = hash("sha256", "", "buffer");

/** The leaves from `start` up to, but without, `end`. */
export type Span = readonly [start: number, end: number];

export interface TreeHead {
  readonly size: number;
  readonly root: Buffer;
}

const LEAF_PREFIX = Buffer.of(0);
const NODE_PREFIX = Buffer.of(1);

export function leafHash(leaf: Uint8Array): Buffer {
  return hash("sha256", Buffer.concat([LEAF_PREFIX, leaf]), "buffer");
}

export function nodeHash(left: Uint8Array, right: Uint8Array): Buffer {
  return hash("sha256", Buffer.concat([NODE_PREFIX, left, right]), "buffer");
}

/** Where a subtree's right child starts: after the largest power of two below its width. */
export function splitOf(start: number, end: number): number {
  let half = 1;
  while (half * 2 < end - start) half *= 2;
  return start + half;
}

/** The subtrees that prove the leaves at `positions`. For one leaf, that is the RFC's audit path. */
export function inclusionSpans(size: number, positions: readonly number[]): Span[] {
  const spans: Span[] = [];
  const nothing = (): undefined => undefined;
  foldInclusion(size, positions, nothing, (span) => void spans.push(span), nothing);
  return spans;
}

/** `leaves` holds hashes by position. */
export function verifyInclusion(
  { size, root }: TreeHead,
  leaves: ReadonlyMap<number, Buffer>,
  proof: readonly Buffer[],
): boolean {
  const positions = [...leaves.keys()];
  if (!positions.every((position) => isCount(position) && position < size)) return false;
  if (!isCount(size) || leaves.size === 0 || !areHashes([...leaves.values(), ...proof]))
    return false;
  let used = 0;
  const found = foldInclusion(
    size,
    positions,
    (position) => leaves.get(position),
    () => proof[used++],
    (left, right) => left && right && nodeHash(left, right),
  );
  return used === proof.length && found !== undefined && found.equals(root);
}

/** The subtrees that prove a tree of `size` leaves to start with its first `older` ones. */
export function consistencySpans(older: number, size: number): Span[] {
  const { shared, siblings } = consistencyPath(older, size);
  // The verifier has the older root already.
  return shared[0] === 0 ? siblings : [shared, ...siblings];
}

export function verifyConsistency(
  older: TreeHead,
  newer: TreeHead,
  proof: readonly Buffer[],
): boolean {
  if (!isCount(older.size) || !isCount(newer.size)) return false;
  if (older.size === 0 || older.size > newer.size || !areHashes(proof)) return false;
  const { shared, siblings } = consistencyPath(older.size, newer.size);
  const [first, ...rest] = shared[0] === 0 ? [older.root, ...proof] : proof;
  if (first === undefined || rest.length !== siblings.length) return false;
  let [oldRoot, newRoot] = [first, first];
  for (const [step, sibling] of rest.entries()) {
    const isLeft = (siblings[step]?.[0] ?? 0) < shared[0];
    if (isLeft) oldRoot = nodeHash(sibling, oldRoot);
    newRoot = isLeft ? nodeHash(sibling, newRoot) : nodeHash(newRoot, sibling);
  }
  return oldRoot.equals(older.root) && newRoot.equals(newer.root);
}

/** The largest subtree that ends where the older tree does, and its siblings up to the root. */
function consistencyPath(older: number, size: number): { shared: Span; siblings: Span[] } {
  const siblings: Span[] = [];
  let [start, end] = [0, size];
  while (end > older) {
    const split = splitOf(start, end);
    siblings.unshift(older <= split ? [split, end] : [start, split]);
    if (older <= split) end = split;
    else start = split;
  }
  return { shared: [start, end], siblings };
}

/** Works from the wanted leaves to the root. `other` gets each subtree without one, in a proof's order. */
function foldInclusion<Node>(
  size: number,
  positions: readonly number[],
  leaf: (position: number) => Node,
  other: (span: Span) => Node,
  parent: (left: Node, right: Node) => Node,
): Node {
  const wanted = [...new Set(positions)].sort((left, right) => left - right);
  let next = 0;
  const holdsOne = (end: number): boolean => (wanted[next] ?? size) < end;
  const visit = (start: number, end: number): Node => {
    if (!holdsOne(end)) return other([start, end]);
    if (end - start === 1) {
      next++;
      return leaf(start);
    }
    const split = splitOf(start, end);
    if (holdsOne(split)) return parent(visit(start, split), visit(split, end));
    const right = visit(split, end);
    return parent(other([start, split]), right);
  };
  return visit(0, size);
}

function isCount(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}

function areHashes(hashes: readonly Buffer[]): boolean {
  return hashes.every(({ length }) => length === HASH_BYTES);
}
