import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../../formats/names.ts";
import { activate, featureNames, type PackageId } from "../../resolver/index.ts";
import { type Candidate, withoutDependencies } from "../../sources/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { rootOf } from "./attempt.ts";
import { type Graph, graphOf } from "./model.ts";

/** Which part of the lock a command is about. */
export interface FeatureChoice {
  /** `feature`, or in a workspace `member/feature`. */
  readonly features: readonly string[];
  /** The members that a plain feature may belong to; none means any. Default: the current one. */
  readonly owners?: readonly string[] | undefined;
  readonly allFeatures: boolean;
  readonly defaultFeatures: boolean;
  readonly dev: boolean;
}

/** The part of `graph` that `choice` enables. */
export function selectFeatures(
  graph: Graph,
  choice: FeatureChoice,
  current: string | undefined,
): Graph {
  const members = new Map<PackageId, Candidate>();
  for (const [id, { candidate, isMember }] of graph) if (isMember) members.set(id, candidate);
  const { owners = current === undefined ? [] : [current] } = choice;
  const asked = choice.features.flatMap((text) => locate(text, [...members.values()], owners));
  const roots = [...members].map(([id, candidate]) => {
    const own = asked.filter(({ member }) => member === candidate).map(({ feature }) => feature);
    return rootOf(
      id,
      candidate,
      choice.allFeatures ? [...featureNames(candidate)] : own,
      choice.defaultFeatures,
    );
  });
  if (!choice.dev) {
    for (const [id, candidate] of members)
      members.set(id, {
        ...candidate,
        ...withoutDependencies(candidate, ({ kind }) => kind === "dev"),
      });
  }
  const candidateOf = (id: PackageId): Candidate | undefined =>
    members.get(id) ?? graph.get(id)?.candidate;
  return graphOf(activate(roots, candidateOf), candidateOf, (id) => members.has(id));
}

function locate(
  text: string,
  members: readonly Candidate[],
  owners: readonly string[],
): { member: Candidate; feature: string }[] {
  const slash = text.indexOf("/");
  const [owner, feature] =
    slash < 0 ? [undefined, text] : [text.slice(0, slash), text.slice(slash + 1)];
  const keys = (owner === undefined ? owners : [owner]).map(nameKey);
  const owning = members.filter(({ name }) => keys.length === 0 || keys.includes(nameKey(name)));
  if (owner !== undefined && owning.length === 0) {
    throw new CogError("unknown-feature", `\`${excerpt(owner)}\` is not one of your own cogs`, {
      hint: `a dependency's features are set in the manifest: \`cog add ${excerpt(owner)} --features ${excerpt(feature)}\``,
    });
  }
  const having = owning.filter(
    (member) => feature === "default" || [...featureNames(member)].includes(feature),
  );
  if (having.length > 0) return having.map((member) => ({ member, feature }));
  const known = [...new Set(owning.flatMap((member) => [...featureNames(member)]))];
  const meant = nearest(feature, known);
  const names = owning.map(({ name }) => `\`${name}\``);
  const subject = keys.length === 0 ? "the workspace" : names.join(" and ");
  const verb = keys.length > 0 && names.length > 1 ? "have" : "has";
  throw new CogError("unknown-feature", `${subject} ${verb} no feature \`${excerpt(feature)}\``, {
    hint: meant ? `did you mean \`${meant}\`?` : `its features are: ${known.join(", ") || "none"}`,
  });
}
