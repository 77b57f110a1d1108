import { CogError } from "../errors/index.ts";
import { nameKey } from "../names/index.ts";
import { activate, featureNames, type PackageId } from "../resolver/index.ts";
import { type Offer, withoutDependencies } from "../sources/index.ts";
import { excerpt, nearest } from "../text/index.ts";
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
  const members = new Map<PackageId, Offer>();
  for (const [id, { offer, isMember }] of graph) if (isMember) members.set(id, offer);
  const { owners = current === undefined ? [] : [current] } = choice;
  const asked = choice.features.flatMap((text) => locate(text, [...members.values()], owners));
  const roots = [...members].map(([id, offer]) => {
    const own = asked.filter(({ member }) => member === offer).map(({ feature }) => feature);
    return rootOf(
      id,
      offer,
      choice.allFeatures ? [...featureNames(offer)] : own,
      choice.defaultFeatures,
    );
  });
  if (!choice.dev) {
    for (const [id, offer] of members)
      members.set(id, { ...offer, ...withoutDependencies(offer, ({ kind }) => kind === "dev") });
  }
  const offerOf = (id: PackageId): Offer | undefined => members.get(id) ?? graph.get(id)?.offer;
  return graphOf(activate(roots, offerOf), offerOf, (id) => members.has(id));
}

function locate(
  text: string,
  members: readonly Offer[],
  owners: readonly string[],
): { member: Offer; feature: string }[] {
  const slash = text.indexOf("/");
  const [owner, feature] =
    slash < 0 ? [undefined, text] : [text.slice(0, slash), text.slice(slash + 1)];
  const keys = (owner === undefined ? owners : [owner]).map(nameKey);
  const candidates = members.filter(
    ({ name }) => keys.length === 0 || keys.includes(nameKey(name)),
  );
  if (owner !== undefined && candidates.length === 0) {
    throw new CogError("unknown-feature", `\`${excerpt(owner)}\` is not one of your own cogs`, {
      hint: `a dependency's features are set in the manifest: \`cog add ${excerpt(owner)} --features ${excerpt(feature)}\``,
    });
  }
  const having = candidates.filter(
    (member) => feature === "default" || [...featureNames(member)].includes(feature),
  );
  if (having.length > 0) return having.map((member) => ({ member, feature }));
  const known = [...new Set(candidates.flatMap((member) => [...featureNames(member)]))];
  const meant = nearest(feature, known);
  const names = candidates.map(({ name }) => `\`${name}\``);
  const subject = keys.length === 0 ? "the workspace" : names.join(" and ");
  const verb = keys.length > 0 && names.length > 1 ? "have" : "has";
  throw new CogError("unknown-feature", `${subject} ${verb} no feature \`${excerpt(feature)}\``, {
    hint: meant ? `did you mean \`${meant}\`?` : `its features are: ${known.join(", ") || "none"}`,
  });
}
