import { CogError } from "../../base/errors/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { compareText, count, excerpt, firstOf } from "../../base/text/index.ts";
import type { Pin } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import { formatOrigin } from "../../formats/origin.ts";
import { candidatesOf, type Graph } from "../../install/graph/index.ts";
import { chainFinder } from "../chains.ts";
import { declaredBy } from "./declared.ts";
import type { Policy } from "./policy.ts";
import { type Expression, isAllowed, readExpression } from "../../formats/spdx.ts";

export interface LicensedCog {
  readonly name: string;
  readonly version: string;
  readonly source: string;
  /** An SPDX expression, or else what the manifest says. */
  readonly license: string | null;
  readonly spdx: boolean;
  readonly status: "allowed" | "exception" | "not-allowed" | "unchecked";
  /** Names, from one of the user's own cogs to this one. */
  readonly path: readonly string[];
}

/** All but the user's own cogs, by name. `graph` must be fetched. */
export function listLicenses(graph: Graph, policy: Policy): LicensedCog[] {
  const nodes = [...graph.values()];
  const pathTo = chainFinder(
    nodes.flatMap(({ isMember, candidate }) => (isMember ? candidate.name : [])),
    new Map(
      nodes.map(({ candidate, dependencies }) => [
        nameKey(candidate.name),
        dependencies.map(({ name }) => name),
      ]),
    ),
  );
  return candidatesOf(graph)
    .map((candidate) => {
      const { name, version, origin } = candidate;
      const { license } = declaredBy(candidate);
      const expression = readExpression(license ?? "");
      return {
        name,
        version,
        source: formatOrigin(origin),
        license: expression?.text ?? license ?? null,
        spdx: expression !== undefined,
        status: statusOf(name, expression, policy),
        path: pathTo(name),
      };
    })
    .sort((left, right) => compareText(nameKey(left.name), nameKey(right.name)));
}

function statusOf(
  name: string,
  expression: Expression | undefined,
  { allow, exceptions }: Policy,
): LicensedCog["status"] {
  if (allow === undefined) return "unchecked";
  if (expression && isAllowed(expression.tree, allow)) return "allowed";
  return exceptions.some((other) => nameKey(other) === nameKey(name)) ? "exception" : "not-allowed";
}

/** `graph` is the whole lock, so that a choice of features makes no exception look unused. */
export function warnOfUnusedExceptions(
  locked: readonly Pin[],
  policy: Policy,
  reporter: Reporter,
): void {
  if (policy.allow === undefined && policy.exceptions.length > 0)
    reporter.warn("`[licenses] exceptions` has no effect without an allow-list");
  const used = new Set(locked.map(({ name }) => nameKey(name)));
  for (const name of policy.exceptions.filter((listed) => !used.has(nameKey(listed))))
    reporter.warn(`\`[licenses] exceptions\` names \`${name}\`, which is not a dependency`);
}

export function requireAllowed(cogs: readonly LicensedCog[]): void {
  const refused = cogs.filter(({ status }) => status === "not-allowed");
  if (refused.length === 0) return;
  const subject = count(refused.length, "dependency has", "dependencies have");
  throw new CogError("license-not-allowed", `${subject} a licence that is not allowed`, {
    causes: firstOf(refused.map(describeRefused)),
    hint: "drop the cog, add its licence to `[licenses] allow`, or name it in `[licenses] exceptions`",
  });
}

function describeRefused({ name, version, license, spdx, path }: LicensedCog): string {
  const terms = license === null ? "states no licence" : `is under \`${excerpt(license, 200)}\``;
  const unread = license === null || spdx ? "" : ", which is not an SPDX expression";
  return `\`${name} ${version}\` ${terms}${unread} (${path.join(" > ")})`;
}
