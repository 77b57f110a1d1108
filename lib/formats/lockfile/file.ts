import { existsSync, lstatSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { pathInProject, readText, removeFile, writeAtomic } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { ManifestFile } from "../manifest/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { encodeText, firstOf, PLAIN_STYLE, type StyledText } from "../../base/text/index.ts";
import { ownerOf } from "./compiler-tables.ts";
import { formatLock, registriesOf } from "./format.ts";
import { type LockContents, parseLock } from "./forms.ts";
import type { LockedCog, LockedLogKeys, LockOwner } from "./model.ts";

export const LOCK_NAME = "Verum.lock";

export interface LockFile extends LockContents {
  readonly path: string;
  /** `undefined` while the project has no lock. */
  readonly saved: StyledText | undefined;
  readonly owner: LockOwner;
  /** For a lock that `verum` rewrote: `cogs` has the pins of the home's copy again. */
  readonly hasSavedPins?: true;
}

/** `registry` is the one in force, which stands in where the `verum` command named its built-in one. */
export function readLock({ folder, manifest }: ManifestFile, registry: string): LockFile {
  const names = readdirSync(folder).filter(
    (name) => name.toLowerCase() === LOCK_NAME.toLowerCase(),
  );
  const path = join(folder, names.includes(LOCK_NAME) ? LOCK_NAME : (names[0] ?? LOCK_NAME));
  const saved = readText(path, LIMITS.lockBytes);
  const owner = ownerOf(manifest);
  return { path, saved, owner, ...parseLock(saved?.text ?? "", path, registry, owner) };
}

/** For a command that leaves the lock as it is. */
export function warnOfMissingTables(
  { path, lacksCompilerTables }: LockFile,
  reporter: Reporter,
): void {
  if (lacksCompilerTables)
    reporter.warn(
      `${path} lacks the compiler's tables, so plain \`verum\` cannot read it; \`cog install\` without \`--locked\` adds them`,
    );
}

/** Writes `cogs` in the file's own encoding and line ends, unless it says the same already. Returns what the file then holds. */
export function writeLock(
  lock: LockFile,
  cogs: readonly LockedCog[],
  reporter: Reporter,
  logKeys: LockedLogKeys = lock.logKeys,
): StyledText {
  const { path, saved, form, owner, lacksCompilerTables, mismatches } = lock;
  const isSound = form === "current" && !lacksCompilerTables && mismatches.length === 0;
  const read = new Set(lock.cogs);
  const isUntouched = cogs.length === read.size && cogs.every((cog) => read.has(cog));
  const newKeys = [...logKeys].filter(([url, key]) => key !== lock.logKeys.get(url));
  if (saved && isSound && isUntouched && newKeys.length === 0) return saved;
  const text = formatLock(cogs, owner, logKeys);
  if (saved && isSound && text === formatLock(lock.cogs, owner, lock.logKeys)) return saved;
  const style = saved?.style ?? PLAIN_STYLE;
  const written = { text: text.replaceAll("\n", style.newline), style };
  if (saved && form === "verum") convert(lock, saved, encodeText(written), reporter);
  else writeAtomic(pathInProject(dirname(path), path), encodeText(written));
  for (const [url, key] of newKeys)
    if (registriesOf(lock.cogs).includes(url))
      reporter.status("Pinned", `a new key for the log of ${url}: ${key}`);
  if (form === "conflicted") reporter.status("Repaired", `the git conflict in ${path}`);
  if (saved && lacksCompilerTables)
    reporter.status("Updated", `${path} with the compiler's tables, which plain \`verum\` reads`);
  if (mismatches.length > 0) {
    const heading = `the compiler's tables in ${path} disagreed with its \`[[cog]]\` tables or the manifest, and were written again`;
    reporter.warn([heading, ...firstOf(mismatches)].join("\n  "));
  }
  return written;
}

/** The lock's entries with every cog of the registry `from` at `to`. Checksums and signers' keys stay. */
export function moveRegistry(
  { cogs, form, path }: LockFile,
  from: string,
  to: string,
): LockedCog[] {
  if (form === "conflicted") {
    throw new CogError("invalid-lock", `${path} has git conflict markers`, {
      hint: "run `cog lock` first, to repair it",
    });
  }
  const urls = registriesOf(cogs);
  if (!urls.includes(from)) {
    throw new CogError("unknown-registry", `the lock has no cog from ${from}`, {
      hint: `its registries are: ${urls.join(", ") || "none"}`,
    });
  }
  return cogs.map((cog) =>
    cog.origin.kind === "registry" && cog.origin.url === from
      ? { ...cog, origin: { kind: "registry", url: to } }
      : cog,
  );
}

function convert(
  { path, hasSavedPins }: LockFile,
  saved: StyledText,
  bytes: Uint8Array,
  reporter: Reporter,
): void {
  const root = dirname(path);
  // The backup would otherwise copy a file from outside into the project.
  pathInProject(root, path);
  const target = pathInProject(root, join(root, LOCK_NAME));
  let backup = `${path}.bak`;
  for (let number = 2; lstatSync(backup, { throwIfNoEntry: false }); number++)
    backup = `${path}.bak${number}`;
  writeAtomic(backup, encodeText(saved));
  // Where letter case counts, `verum.lock` is a second file; a repository with both breaks elsewhere.
  const isSecondFile = !existsSync(target);
  writeAtomic(target, bytes);
  if (isSecondFile) removeFile(path);
  reporter.status(
    "Converted",
    `the \`verum\` command's lock, keeping its versions; a backup is in ${backup}`,
  );
  const outcome = hasSavedPins
    ? "they were restored from the last lock that cog saw here"
    : "they are restored from the registry's word, as on first use";
  reporter.warn(
    `\`verum\` has rewritten the lock without cog's pins of signers and key histories; ${outcome}`,
  );
}
