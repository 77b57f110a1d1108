// Most installs have nothing to choose: every package is locked, or has one version.

import { CogError } from "../base/errors/index.ts";
import { activateWith, type Choice } from "./activate.ts";
import type { Dependency, PackageId, Provider, Solution } from "./model.ts";
import { satisfies } from "./requirement.ts";

/** Lets the shortcut and the search share listings, so that each package is requested once. */
export function memoized(provider: Provider): Provider {
  const replies = new Map<PackageId, ReturnType<Provider>>();
  return (dependency) => {
    if (replies.has(dependency.id)) return replies.get(dependency.id);
    let reply: ReturnType<Provider>;
    try {
      reply = provider(dependency);
    } catch (error) {
      reply = Promise.reject(error);
    }
    // Avoids an unhandled rejection: the search reports the failure only if it needs the listing.
    if (reply && "then" in reply) reply.catch(() => {});
    replies.set(dependency.id, reply);
    return reply;
  };
}

/**
 * The solution, if all listings are available without waiting and each one's preferred or only
 * version fits.
 */
export function obviousSolution(
  roots: readonly Dependency[],
  provider: Provider,
): Solution | undefined {
  let solution: Solution;
  try {
    solution = activateWith(roots, (dependency) => obviousChoice(provider(dependency)));
  } catch (error) {
    if (error instanceof CogError) return undefined;
    throw error;
  }
  const isMet = ({ id, requirement }: Dependency): boolean => {
    const version = solution.get(id)?.version;
    return version === undefined || requirement === undefined || satisfies(version, requirement);
  };
  for (const { dependencies } of solution.values())
    if (!dependencies.every(isMet)) return undefined;
  return roots.every(isMet) ? solution : undefined;
}

function obviousChoice(reply: ReturnType<Provider>): Choice | undefined {
  if (reply === undefined || "then" in reply) return undefined;
  const { name, candidates, preferred } = reply;
  const candidate =
    candidates.length === 1
      ? candidates[0]
      : candidates.find(({ version }) => version === preferred);
  return candidate && candidate.excluded === undefined ? { name, candidate } : undefined;
}
