import { CogError } from "../errors/index.ts";
import { nameKey } from "../names/index.ts";
import { TomlReader } from "../toml/index.ts";
import { conflictSides } from "./conflict.ts";
import { formatSource } from "./format.ts";
import type { LockedCog } from "./model.ts";
import { readOwnForm } from "./own-form.ts";
import { readCogs } from "./parse.ts";
import { readVerumLock } from "./verum-lock.ts";

export interface LockContents {
  /** The spec's tables, with or without our pins; those with git's markers in them; or the `verum` command's. */
  readonly form: "current" | "conflicted" | "verum";
  /** A conflicted lock may have a name twice. */
  readonly cogs: readonly LockedCog[];
}

export function parseLock(text: string, file: string, registry: string): LockContents {
  const cogs = readOwnForm(text);
  if (cogs) return { form: "current", cogs };
  const read = (side: string, mayRepeat: boolean): LockContents => {
    const root = TomlReader.parse({ text: side, file, code: "invalid-lock" });
    // The version numbers overlap, so the tables tell the formats apart.
    const isVerums =
      !root.has("cog") && (root.has("packages") || root.has("package") || root.has("root"));
    return isVerums
      ? { form: "verum", cogs: readVerumLock(root, registry) }
      : { form: "current", cogs: readCogs(root, mayRepeat) };
  };
  const sides = conflictSides(text, file);
  if (sides === undefined) return read(text, false);
  return {
    form: "conflicted",
    cogs: merge(
      sides.flatMap((side) => read(side, true).cogs),
      file,
    ),
  };
}

/** One entry for each release that either side pins, with the longer view of its key history. */
function merge(cogs: readonly LockedCog[], file: string): LockedCog[] {
  const releases = new Map<string, LockedCog>();
  for (const cog of cogs) {
    const key = `${nameKey(cog.name)} ${cog.version} ${formatSource(cog)}`;
    const twin = releases.get(key);
    if (twin?.checksum && cog.checksum && twin.checksum !== cog.checksum) {
      throw new CogError(
        "checksum-mismatch",
        `the two sides of the conflict in ${file} give \`${cog.name} ${cog.version}\` different checksums`,
        {
          causes: [twin.checksum, cog.checksum],
          hint: "published bytes never change: find out which side was altered, and keep the other",
        },
      );
    }
    if (!twin || (cog.history?.seq ?? -1) > (twin.history?.seq ?? -1)) releases.set(key, cog);
  }
  return [...releases.values()];
}
