import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import {
  type Conflict,
  conflictHints,
  explain,
  type ExplainOptions,
  type Provider,
  satisfies,
} from "../../resolver/index.ts";
import type { Catalog, Request } from "../../sources/index.ts";
import { attempt, isRequest } from "./attempt.ts";
import type { UpdateScope } from "./model.ts";
import { shortfalls } from "./shortfalls.ts";
import { reasonsOf } from "./thresholds.ts";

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

/** Why the lock cannot serve `request`, if it cannot. */
export function unmetByLock(catalog: Catalog, request: Request): string | undefined {
  const { id, name, requirement, origin, askedBy } = request;
  const member = catalog.members.get(id);
  const versions = (member ? [member] : catalog.pinsFor(request)).map(({ version }) => version);
  if (versions.some((version) => !requirement || satisfies(version, requirement))) return undefined;
  const [found] = versions;
  const wanted =
    found || origin.kind === "registry" ? requirement?.text : `from ${formatOrigin(origin)}`;
  const has = found ? `has ${found}` : "does not have it";
  return `\`${askedBy}\` needs \`${name}\` ${wanted}, but the lock ${has}`;
}

export function staleLockError(catalog: Catalog, conflict: Conflict): CogError {
  const absent = explain(conflict).missing.filter(isRequest);
  // A path has no version to keep, so a new one is no reason for the conflict.
  const unmet = [...directRequests(catalog), ...absent]
    .filter(({ origin }) => origin.kind !== "path")
    .flatMap((request) => unmetByLock(catalog, request) ?? []);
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
  { conflict, provide }: { readonly conflict: Conflict; readonly provide: Provider },
): Promise<CogError> {
  // Loaded here, so that an install that resolves never pays for it.
  const { projectFixHints } = await import("./fixes.ts");
  const allReasons = reasonsOf(conflict, { full: true }).join("\n");
  const held = catalog.pinnedAtCommits.filter((name) => isNamedIn(allReasons, name));
  const fixes = (): Promise<string[]> =>
    projectFixHints({ context, catalog, updates, conflict, provide, held });
  const shortfall = await shortfallError(catalog, updates);
  if (shortfall) {
    const { code, message, causes, hint } = shortfall;
    return new CogError(code, message, { causes, hint: [hint, ...(await fixes())].join("\n") });
  }
  const options: ExplainOptions = { full: context.reporter.explain !== undefined };
  const explanation = explain(conflict, options);
  const { summary, missing } = explanation;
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
  const notes = [
    ...explanation.notes,
    ...new Set(lookedIn),
    ...catalog.patched
      .filter((name) => isNamedIn(allReasons, name))
      .map(
        (name) =>
          `\`[patch]\` replaces \`${name}\`, so its one version is all there is to choose from`,
      ),
    ...held.map((name) => `the lock holds \`${name}\` at one commit`),
    ...(context.offline ? ["other versions may exist: try without `--offline`"] : []),
    ...(allReasons.includes("`minimum-release-age`")
      ? ["wait, or list the cog in `minimum-release-age-exclude`"]
      : []),
  ];
  return new CogError("version-conflict", summary, {
    causes: reasonsOf(conflict, options),
    hint: conflictHints({ ...explanation, notes }, await fixes()).join("\n"),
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
