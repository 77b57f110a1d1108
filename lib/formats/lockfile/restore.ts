import { dirname } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { ifAllowed, readText } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { nameKey } from "../names.ts";
import type { LockFile } from "./file.ts";
import { type LockContents, parseLock } from "./forms.ts";
import type { LockedCog } from "./model.ts";
import { savedLockPath } from "./saved-copy.ts";

/** Gives a lock that `verum` rewrote the pins of the home's copy again. Its versions and checksums stand. */
export function withSavedPins(lock: LockFile, home: string): LockFile {
  const earlier = lock.form === "verum" ? readSavedCopy(lock, home) : undefined;
  if (!earlier?.cogs.length) return lock;
  // `verum deps update` keeps only the direct dependencies, so the others come back too.
  const cogs = new Map(earlier.cogs.map((cog) => [nameKey(cog.name), cog]));
  for (const cog of lock.cogs) {
    const saved = cogs.get(nameKey(cog.name));
    cogs.set(nameKey(cog.name), saved ? restored(cog, saved) : cog);
  }
  return { ...lock, cogs: [...cogs.values()], logKeys: earlier.logKeys, hasSavedPins: true };
}

function restored(cog: LockedCog, saved: LockedCog): LockedCog {
  if (cog.origin.kind !== saved.origin.kind) return cog;
  if (cog.version === saved.version && cog.commit === saved.commit)
    return { ...saved, checksum: cog.checksum ?? saved.checksum };
  if (cog.origin.kind !== "registry") return cog;
  // A version that `verum` chose must be signed under the key history that was pinned.
  return {
    ...cog,
    origin: saved.origin,
    isAnyRegistry: undefined,
    accepted: saved.accepted ?? saved.history,
  };
}

function readSavedCopy({ path, owner }: LockFile, home: string): LockContents | undefined {
  const copy = savedLockPath(home, dirname(path));
  try {
    const text = ifAllowed(() => readText(copy, LIMITS.lockBytes))?.text ?? "";
    return parseLock(text, copy, owner.registry, owner);
  } catch (error) {
    // The copy is not flushed to disk, so a power loss may have damaged it.
    if (error instanceof CogError) return undefined;
    throw error;
  }
}
