import type { Dependency } from "../model.ts";
import { listed, quoted } from "../wording.ts";

/** What becomes of one root. */
export interface Change {
  readonly from: Dependency;
  /** `undefined` removes it. */
  readonly to: Dependency | undefined;
  /** Set if the requirement changes: what kind of version it now names. */
  readonly move: "upgrade" | "downgrade" | "prerelease" | undefined;
}

/** Changes that together let the roots resolve, in the order of the roots. */
export type Fix = readonly Change[];

export function applyFix(roots: readonly Dependency[], fix: Fix): Dependency[] {
  const changed = new Map(fix.map(({ from, to }) => [from, to]));
  return roots.flatMap((root) => (changed.has(root) ? (changed.get(root) ?? []) : root));
}

/** "upgrade `clock` to `2.0.0` and remove `gears`". It leaves no change out. */
export function describeFix(fix: Fix): string {
  const removed = new Set(fix.flatMap(({ from, to }) => (to ? [] : quoted(from.name))));
  const removal = removed.size > 0 ? [`remove ${listed([...removed], "and", Infinity)}`] : [];
  return listed([...new Set(fix.flatMap(editsOf)), ...removal], "and", Infinity);
}

function editsOf({ from, to, move }: Change): string[] {
  if (to === undefined) return [];
  const name = quoted(from.name);
  const requirement = quoted(to.requirement?.text ?? "*");
  const moved =
    move === "prerelease"
      ? `require the pre-release ${requirement} of ${name}`
      : `${move} ${name} to ${requirement}`;
  return [
    ...(move ? [moved] : []),
    ...from.features
      .filter((feature) => !to.features.includes(feature))
      .map((feature) => `drop the feature ${quoted(feature)} of ${name}`),
    ...(from.defaultFeatures && !to.defaultFeatures
      ? [`disable the default features of ${name}`]
      : []),
  ];
}
