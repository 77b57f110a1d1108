// The hints with which a command ends a conflict.

import type { Conflict } from "../conflict.ts";
import type { Fix } from "../fix/fix.ts";
import { listed, quoted } from "../wording.ts";
import type { Explanation } from "./explain.ts";

/** `fixes` come last, where the eye stops. The general hint stands in if there are none. */
export function conflictHints(
  { omitted, notes, hints }: Explanation,
  fixes: readonly string[],
): string[] {
  const cut = omitted > 0 ? [`\`-v\` shows the ${omitted} steps that were cut`] : [];
  return [...new Set([...cut, ...notes, ...(fixes.length > 0 ? fixes : hints)])];
}

/** A line for each fix, after one that says why the first changes more than `conflict` is about. */
export function fixHints(
  { facts }: Conflict,
  fixes: readonly Fix[],
  describe: (fix: Fix) => string,
): string[] {
  const involved = new Set(
    facts.flatMap(({ effect }) => ("dependency" in effect ? effect.dependency.id : [])),
  );
  const others = new Set(
    fixes[0]?.flatMap(({ from }) => (involved.has(from.id) ? [] : quoted(from.name))),
  );
  return [
    ...(others.size > 0 ? [`a further conflict involves ${listed([...others], "and")}`] : []),
    ...fixes.map((fix, index) => `${index === 0 ? "to fix it," : "or"} ${describe(fix)}`),
  ];
}
