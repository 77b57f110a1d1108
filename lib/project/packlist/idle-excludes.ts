import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Reporter } from "../../base/reporter.ts";
import { excerpt, nearest } from "../../base/text/index.ts";

/** A pattern that matches nothing is common and harmless, so only those that look mistaken are named. */
export function warnOfIdleExcludes(
  folder: string,
  patterns: readonly string[],
  files: readonly { readonly path: string }[],
  reporter: Reporter,
): void {
  if (patterns.length === 0) return;
  const names = new Set(files.flatMap(({ path }) => path.split("/")));
  for (const pattern of patterns) {
    const problem = problemOf(folder, pattern, names);
    if (problem)
      reporter.warn(`\`${excerpt(pattern)}\` in \`[cog] exclude\` leaves out nothing${problem}`);
  }
}

function problemOf(
  folder: string,
  pattern: string,
  shipped: ReadonlySet<string>,
): string | undefined {
  const parts = pattern.split("/").filter(Boolean);
  if (parts.includes("..")) return ": a pattern starts at the cog's folder, and cannot have `..`";
  if (/\{[^{}]*,[^{}]*\}/.test(pattern))
    return ": gitignore patterns have no braces, so write one for each choice";
  const plain = parts.filter((part) => !/[*?[]/.test(part));
  const name = plain.at(-1);
  if (name === undefined || pattern.startsWith("!") || existsSync(join(folder, ...plain)))
    return undefined;
  const meant = nearest(name, shipped);
  return meant === undefined || meant === name ? undefined : `; did you mean \`${meant}\`?`;
}
