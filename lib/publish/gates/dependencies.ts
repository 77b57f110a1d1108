// Whether a release could be installed once the whole batch is in the registry.

import { nameKey } from "../../formats/names.ts";
import { packageId } from "../../formats/origin.ts";
import { withEveryFeature } from "../../install/graph/index.ts";
import type { Project } from "../../project/index.ts";
import {
  type Candidate,
  compareVersions,
  type Dependency,
  describeFix,
  explain,
  findFixes,
  type PackageId,
  type Provider,
  satisfies,
  type Solution,
  solve,
} from "../../resolver/index.ts";
import type { Batch, Gate, PendingRelease, Problem } from "../model.ts";
import { FutureRegistry } from "./future-registry.ts";

export const dependencyGate: Gate = (batch) => {
  const future = new FutureRegistry(batch);
  return async (pending) => {
    const candidate = future.candidateOf(pending);
    if (candidate === undefined) return [];
    const { dependencies } = candidate;
    const unmet = await Promise.all(dependencies.map((wanted) => unmatched(batch, future, wanted)));
    // The solver stops at its first conflict, so it runs only once every dependency has a match.
    return unmet.flat().length > 0 ? unmet.flat() : conflicts(batch, future, pending, candidate);
  };
};

/** Optional dependencies too must have a version to choose. */
async function unmatched(
  batch: Batch,
  future: FutureRegistry,
  dependency: Dependency,
): Promise<Problem[]> {
  const { name, requirement } = dependency;
  const listing = await future.listing(dependency);
  const isMet = listing?.candidates.some(
    ({ version, excluded }) => !excluded && (!requirement || satisfies(version, requirement)),
  );
  if (isMet) return [];
  const message = listing
    ? `no published, unyanked version of \`${name}\` matches ${requirement?.text}`
    : future.clientOf(dependency).unknownCog(name).message;
  return [{ code: "missing-dependency", message, hint: hintFor(batch, name) }];
}

function hintFor({ project, cogs }: Batch, name: string): string {
  const member = project.members.find(
    ({ manifest }) => nameKey(manifest.cog.name) === nameKey(name),
  );
  if (member === undefined || cogs.includes(member))
    return "publish the dependencies first, or correct their names and requirements";
  return member.manifest.cog.publish
    ? `publish the member \`${name}\` too, as \`cog workspace publish --all\` does`
    : `the member \`${name}\` has \`publish = false\`, so no published cog can depend on it`;
}

async function conflicts(
  { context, project }: Batch,
  future: FutureRegistry,
  pending: PendingRelease,
  candidate: Candidate,
): Promise<Problem[]> {
  const { name } = pending.cog.manifest.cog;
  const id = packageId(name, { kind: "registry", url: context.registries.current });
  const root = {
    name,
    id,
    requirement: undefined,
    optional: false,
    features: [],
    defaultFeatures: true,
  };
  const own = { name, candidates: [candidate], own: true };
  const provide: Provider = (wanted) => (wanted.id === id ? own : future.listing(wanted));
  const outcome = await solve([root], provide);
  if (outcome.solvable) return duplicateNames(future, outcome.solution);
  const { summary, reasons, hints } = explain(outcome.conflict);
  const [fix] = await findFixes(
    withEveryFeature(candidate),
    keepingMembers(project, pending, provide),
  );
  const hint = fix ? `to fix it, ${describeFix(fix)}` : hints[0];
  return [{ code: "version-conflict", message: summary, causes: reasons, hint }];
}

/** A `path` to a member can only be published as that member's version, so no fix may choose another. */
function keepingMembers(
  { members }: Project,
  { cog }: PendingRelease,
  provide: Provider,
): Provider {
  const byPath = new Set(
    cog.manifest.dependencies.flatMap(({ name, source }) =>
      source.kind === "path" ? nameKey(name) : [],
    ),
  );
  const versions = new Map(
    members.map(({ manifest }) => [nameKey(manifest.cog.name), manifest.cog.version]),
  );
  return (wanted) => {
    const kept = byPath.has(nameKey(wanted.name)) && versions.get(nameKey(wanted.name));
    if (!kept) return provide(wanted);
    return Promise.resolve(provide(wanted)).then(
      (listing) =>
        listing && {
          ...listing,
          candidates: listing.candidates.filter(
            ({ version }) => compareVersions(version, kept) === 0,
          ),
        },
    );
  };
}

/** The solver takes a name in two registries for two cogs, but an install has one folder for it. */
function duplicateNames(future: FutureRegistry, solution: Solution): Problem[] {
  const byName = new Map<string, PackageId[]>();
  for (const [id, { name }] of solution)
    byName.set(nameKey(name), [...(byName.get(nameKey(name)) ?? []), id]);
  return [...byName]
    .filter(([, ids]) => ids.length > 1)
    .map(([name, ids]) => ({
      code: "two-sources",
      message: `\`${name}\` would come from more than one registry, so no install could succeed`,
      causes: ids.map((id) => whoAsks(future, solution, id)),
      hint: "take each name from one registry; `[patch]` does not reach a published cog's users",
    }));
}

function whoAsks(future: FutureRegistry, solution: Solution, id: PackageId): string {
  const asks = [...solution.values()].flatMap(({ name, dependencies }) => {
    const wanted = dependencies.find((dependency) => dependency.id === id);
    return wanted ? [{ name, wanted }] : [];
  });
  const who =
    asks.length > 0
      ? `asked for by ${asks.map(({ name }) => `\`${name}\``).join(", ")}`
      : "the cog that is being published";
  return `${future.clientOf(asks[0]?.wanted).connection.url}: ${who}`;
}
