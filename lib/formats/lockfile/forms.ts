import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../names.ts";
import { parseToml, TomlReader } from "../../base/toml/index.ts";
import {
  COMPILER_KEYS,
  compilerMismatches,
  formatCompilerTables,
  HEADING,
  withoutCompilerTables,
} from "./compiler-tables.ts";
import { conflictSides } from "./conflict.ts";
import { formatHeader, formatLock, formatSource } from "./format.ts";
import { FORMAT_KEY, type LockedCog, type LockedLogKeys, type LockOwner } from "./model.ts";
import { readCogs, readLogKeys } from "./parse.ts";
import { readVerumLock } from "./verum-lock.ts";

export interface LockContents {
  /** The spec's tables, with or without our pins; those with git's markers in them; or the `verum` command's. */
  readonly form: "current" | "conflicted" | "verum";
  /** A conflicted lock may have a name twice. */
  readonly cogs: readonly LockedCog[];
  readonly logKeys: LockedLogKeys;
  /** As a lock of format 1 does, and one in the spec's form. */
  readonly lacksCompilerTables?: true;
  /** Where the compiler's tables depart from `cogs` and the manifest. */
  readonly mismatches: readonly string[];
}

export function parseLock(
  text: string,
  file: string,
  registry: string,
  owner: LockOwner,
): LockContents {
  const sides = conflictSides(text, file)?.map((side) => parseDocument(side, file));
  if (sides) {
    const pins = sides.flatMap((side) =>
      isVerums(side) ? readVerumLock(side, registry) : readCogs(side, true),
    );
    // Where the sides differ, the first one's key stays; the registry then has to prove that it is right.
    const logKeys = new Map(sides.toReversed().flatMap((side) => [...readLogKeys(side)]));
    return { form: "conflicted", cogs: merge(pins, file), logKeys, mismatches: [] };
  }
  // Half of a lock is the compiler's tables, which need no parsing while they are just what cog derives.
  const split = text.indexOf(HEADING);
  const headers = [true, false].map((hasLogKeys) => `${formatHeader(owner, hasLogKeys)}\n[[cog]]`);
  if (split > 0 && headers.some((header) => text.startsWith(header))) {
    const own = parseDocument(text.slice(0, split), file);
    const cogs = readCogs(own, false);
    const isDerived = text.slice(split) === formatCompilerTables(cogs, owner);
    if (isDerived && !own.has("packages") && !own.has("metadata"))
      return { form: "current", cogs, logKeys: readLogKeys(own), mismatches: [] };
  }
  const root = parseDocument(text, file);
  const rest = { logKeys: readLogKeys(root), mismatches: [] };
  if (isVerums(root)) return { form: "verum", cogs: readVerumLock(root, registry), ...rest };
  const contents = { form: "current", cogs: readCogs(root, false), ...rest } as const;
  if (![FORMAT_KEY, ...COMPILER_KEYS].some((key) => root.has(key)))
    return { ...contents, lacksCompilerTables: true };
  const wanted = parseToml({ text: formatLock(contents.cogs, owner), file, code: "invalid-lock" });
  return { ...contents, mismatches: compilerMismatches(root.values, wanted) };
}

/** A merge can break the compiler's tables, as with `packages = []` beside `[[packages]]`. They then count as missing. */
function parseDocument(text: string, file: string): TomlReader {
  const source = { text, file, code: "invalid-lock" } as const;
  try {
    return TomlReader.parse(source);
  } catch (error) {
    if (!text.includes(`\n${FORMAT_KEY} = `)) throw error;
    return TomlReader.parse({ ...source, text: withoutCompilerTables(text) });
  }
}

/** The version numbers overlap, so the keys tell the formats apart. */
function isVerums(root: TomlReader): boolean {
  const has = (key: string): boolean => root.has(key);
  return !["cog", FORMAT_KEY].some(has) && ["packages", "package", "root"].some(has);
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
