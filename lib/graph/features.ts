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
  readonly allFeatures: boolean;
  readonly defaultFeatures: boolean;
  readonly dev: boolean;
}

/** The part of `graph` that `choice` enables. A plain feature is `current`'s, or else any member's. */
export function selectFeatures(
  graph: Graph,
  choice: FeatureChoice,
  current: string | undefined,
): Graph {
  const members = new Map<PackageId, Offer>();
  for (const [id, { offer, isMember }] of graph) if (isMember) members.set(id, offer);
  const asked = choice.features.flatMap((text) => locate(text, [...members.values()], current));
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
  current: string | undefined,
): { member: Offer; feature: string }[] {
  const slash = text.indexOf("/");
  const [owner, feature] =
    slash < 0 ? [current, text] : [text.slice(0, slash), text.slice(slash + 1)];
  const candidates = members.filter(
    ({ name }) => owner === undefined || nameKey(name) === nameKey(owner),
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
  throw new CogError(
    "unknown-feature",
    `${owner ? `\`${owner}\`` : "the workspace"} has no feature \`${excerpt(feature)}\``,
    {
      hint: meant
        ? `did you mean \`${meant}\`?`
        : `its features are: ${known.join(", ") || "none"}`,
    },
  );
}
