/**
 * A set of the states of one package, as bits. Bit 0 is "not in the solution" and bit `n` is its
 * `n`th oldest version. A flag is a package with one version, "on".
 */
export type VersionSet = bigint;

export const NONE: VersionSet = 0n;
export const ABSENT: VersionSet = 1n;
export const ON: VersionSet = 2n;

export function only(index: number): VersionSet {
  return 2n << BigInt(index);
}

/** The versions from index `start` up to, but without, `end`. */
export function span(start: number, end: number): VersionSet {
  return start < end ? only(end) - only(start) : NONE;
}

export function isSubset(set: VersionSet, of: VersionSet): boolean {
  return (set & of) === set;
}

export function overlaps(left: VersionSet, right: VersionSet): boolean {
  return (left & right) !== NONE;
}

export function isSingle(set: VersionSet): boolean {
  return (set & (set - 1n)) === NONE;
}

/** The index of the newest version in a set that has one. */
export function newest(set: VersionSet): number {
  const digits = set.toString(16);
  return 4 * digits.length + 26 - Math.clz32(Number.parseInt(digits.charAt(0), 16));
}

/** The index of the oldest version in a set that has one. */
export function oldest(set: VersionSet): number {
  const versions = set & ~ABSENT;
  return newest(versions & -versions);
}

/** The indexes of a set's versions, oldest first. */
export function indexes(set: VersionSet): number[] {
  const digits = set.toString(2);
  const found: number[] = [];
  for (let bit = 1; bit < digits.length; bit++)
    if (digits[digits.length - 1 - bit] === "1") found.push(bit - 1);
  return found;
}
