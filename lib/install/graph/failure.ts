import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import { type Conflict, explain, parseRequirement, satisfies } from "../../resolver/index.ts";
import type { Catalog, Candidate, Request } from "../../sources/index.ts";
import { attempt, isRequest } from "./attempt.ts";
import type { UpdateScope } from "./model.ts";
import { shortfalls } from "./shortfalls.ts";
import { reasonsOf } from "./thresholds.ts";

const FIXES_TRIED = 4;

export function lockedError(causes: readonly string[]): CogError {
  return new CogError(
    "lock-outdated",
    "Verum.lock needs to change, and this run may not change it",
    {
      causes,
      hint: "run `cog install`, without `--locked` or `--frozen`, and commit the lock",
    },
  );
}

export function staleLockError(catalog: Catalog, conflict: Conflict): CogError {
  const absent = explain(conflict).missing.filter(isRequest);
  const unmet = [...directRequests(catalog), ...absent].flatMap((request) => {
    const { requirement, origin } = request;
    const pins = catalog.pinsFor(request);
    const fits = pins.some(({ version }) => !requirement || satisfies(version, requirement));
    if (fits || origin.kind === "path") return [];
    const wanted = origin.kind === "registry" ? requirement?.text : `from ${formatOrigin(origin)}`;
    const has = pins[0] ? `has ${pins[0].version}` : "does not have it";
    return [`\`${request.askedBy}\` needs \`${request.name}\` ${wanted}, but the lock ${has}`];
  });
  return lockedError(
    unmet.length > 0
      ? [...new Set(unmet)]
      : ["with only the locked versions to choose from:", ...reasonsOf(conflict)],
  );
}

export async function conflictError(
  context: Context,
  catalog: Catalog,
  updates: UpdateScope,
  conflict: Conflict,
): Promise<CogError> {
  const shortfall = await shortfallError(catalog, updates);
  if (shortfall) return shortfall;
  const { summary, hints, missing } = explain(conflict);
  const reasons = reasonsOf(conflict);
  const absent = missing
    .filter(isRequest)
    .find(({ askedBy }) => [...catalog.members.values()].some(({ name }) => name === askedBy));
  if (absent?.origin.kind === "registry") {
    const error = context
      .registry(absent.origin.url)
      .unknownCog(absent.name, [`\`${absent.askedBy}\` depends on it`]);
    const isMember = [...catalog.members.values()].some(
      ({ name }) => nameKey(name) === nameKey(absent.name),
    );
    const hint = `to use the workspace's member, give the dependency a \`path\``;
    return isMember
      ? new CogError(error.code, error.message, { causes: error.causes, hint })
      : error;
  }
  const lookedIn = missing
    .filter(isRequest)
    .flatMap(({ name, origin }) =>
      origin.kind === "registry" ? `\`${name}\` was looked for in ${origin.url}` : [],
    );
  const fix = await triedFix(catalog, updates, reasons.join("\n"));
  const offline = context.offline ? ["other versions may exist: try without `--offline`"] : [];
  return new CogError("version-conflict", summary, {
    causes: reasons,
    hint: [
      ...(fix ? [fix] : []),
      // Only a change that was tried is worth suggesting.
      ...hints.filter((hint) => !hint.includes("`cog add ")),
      ...new Set(lookedIn),
      ...catalog.pinnedAtCommits
        .filter((name) => isNamedIn(reasons.join("\n"), name))
        .map(
          (name) =>
            `the lock holds \`${name}\` at one commit; \`cog update ${name}\` takes the latest`,
        ),
      ...offline,
      ...(reasons.some((reason) => reason.includes("`minimum-release-age`"))
        ? ["wait, or list the cog in `minimum-release-age-exclude`"]
        : []),
    ].join("\n"),
  });
}

/** The error, if it is only `require-verification` that leaves no solution. */
export async function shortfallError(
  catalog: Catalog,
  updates: UpdateScope,
  pinnedOnly: boolean = false,
): Promise<CogError | undefined> {
  if (!directRequests(catalog).some(({ requiredVerification }) => requiredVerification))
    return undefined;
  const { graph } = await attempt(catalog, { updates, pinnedOnly, anyLevel: true });
  return (
    graph &&
    new CogError("verification-too-low", "no choice of versions meets `require-verification`", {
      causes: shortfalls(graph),
      hint: "ask for a lower level, or use cogs that claim a higher one",
    })
  );
}

function isNamedIn(explanation: string, name: string): boolean {
  return new RegExp(`\`${name}[ \`]`).test(explanation);
}

function directRequests({ members }: Catalog): Request[] {
  return [...members.values()].flatMap(({ dependencies }) => dependencies);
}

/** Looks for one of the user's own requirements whose change would end the conflict. */
async function triedFix(
  catalog: Catalog,
  updates: UpdateScope,
  explanation: string,
): Promise<string | undefined> {
  const suspects = directRequests(catalog).filter(
    ({ name, origin }) => origin.kind === "registry" && isNamedIn(explanation, name),
  );
  for (const suspect of suspects.slice(0, FIXES_TRIED)) {
    const widen = (request: Request): Request =>
      request === suspect ? { ...request, requirement: parseRequirement("*") } : request;
    const widened = (candidate: Candidate): Candidate => ({
      ...candidate,
      dependencies: candidate.dependencies.map(widen),
    });
    const members = new Map(
      [...catalog.members].map(([id, candidate]) => [id, widened(candidate)]),
    );
    // A hint is not worth a second error.
    const result = await attempt(catalog, { updates, members }).catch(() => undefined);
    const version = result?.graph?.get(suspect.id)?.candidate.version;
    if (version === undefined) continue;
    const flag = suspect.kind === "normal" ? "" : ` --${suspect.kind}`;
    return `\`${suspect.name} ${version}\` fits the rest; run \`cog add ${suspect.name}@${version}${flag}\``;
  }
  return undefined;
}
