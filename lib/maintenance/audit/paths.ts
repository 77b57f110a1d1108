import { CogError } from "../../base/errors/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { isToolchainCog, nameKey } from "../../formats/names.ts";
import type { Project } from "../../project/index.ts";
import { satisfies } from "../../resolver/index.ts";
import { chainFinder } from "../chains.ts";

/** A lock that is behind the manifests would pass an audit that the next install fails. */
export function requireCurrentLock({ members }: Project, lock: LockFile): void {
  const own = new Set(members.map(({ manifest }) => nameKey(manifest.cog.name)));
  const causes = members
    .flatMap(({ manifest }) => manifest.dependencies)
    .filter(({ name }) => !isToolchainCog(name) && !own.has(nameKey(name)))
    .filter(
      ({ name, requirement }) =>
        !lock.cogs.some(
          (cog) =>
            nameKey(cog.name) === nameKey(name) &&
            (!requirement || satisfies(cog.version, requirement)),
        ),
    )
    .map(({ name, requirement }) => `it lacks \`${`${name} ${requirement?.text ?? ""}`.trim()}\``);
  if (causes.length === 0) return;
  const problem = lock.saved ? `${lock.path} is out of date` : `there is no ${lock.path} to audit`;
  throw new CogError("stale-lock", problem, {
    causes: lock.saved && causes,
    hint: "run `cog lock` first",
  });
}

/** Gives a shortest chain of names from one of the user's own cogs to a locked one. */
export function pathFinder({ members }: Project, { cogs }: LockFile): (name: string) => string[] {
  const needs = new Map(cogs.map(({ name, dependencies }) => [nameKey(name), dependencies]));
  for (const { manifest } of members) {
    const names = manifest.dependencies.map((dependency) => dependency.name);
    needs.set(nameKey(manifest.cog.name), names);
  }
  const own = members.map(({ manifest }) => manifest.cog.name);
  return chainFinder(own, needs);
}
