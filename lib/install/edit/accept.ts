import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { type History, historyOf, pinOf } from "../../formats/history/index.ts";
import { findLocked, type LockFile, writeLock } from "../../formats/lockfile/index.ts";
import { breakOf } from "../../sources/index.ts";

interface Acceptance {
  readonly name: string;
  /** How the history had departed from the lock; `undefined` if there was nothing to accept. */
  readonly change: string | undefined;
  readonly history: History;
}

/** Records in the lock that the cog's present key history may sign its next update. */
export async function acceptHistory(
  context: Context,
  lock: LockFile,
  wanted: string,
): Promise<Acceptance> {
  const pin = findLocked(lock, wanted);
  const { name, origin } = pin;
  if (origin.kind !== "registry")
    throw new CogError(
      "not-from-registry",
      `\`${name}\` has a ${origin.kind} source, which has no key history`,
    );
  if (lock.form !== "current")
    throw new CogError("invalid-lock", `${lock.path} needs repairing or converting`, {
      hint: "run `cog lock` first",
    });
  const client = context.registry(origin.url);
  const index = await client.index(name);
  if (index === undefined) throw client.unknownCog(name);
  const history = historyOf(index);
  const change = breakOf(history, pin);
  if (change)
    writeLock(
      lock,
      lock.cogs.map((cog) => (cog === pin ? { ...cog, accepted: pinOf(history) } : cog)),
      context.reporter,
    );
  return { name, change, history };
}
