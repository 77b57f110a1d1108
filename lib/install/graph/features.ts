import { CogError } from "../../base/errors/index.ts";
import { nameKey } from "../../formats/names.ts";
import { chosenMembers, type MemberChoice, type Project } from "../../project/index.ts";
import { activate, type Dependency, featureNames, type PackageId } from "../../resolver/index.ts";
import { type Candidate, withoutDependencies } from "../../sources/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { rootOf } from "./attempt.ts";
import { type Graph, graphOf } from "./model.ts";

/** Which part of the lock a command is about. */
export interface FeatureChoice extends MemberChoice {
  /** `feature`, or in a workspace `member/feature`. */
  readonly features: readonly string[];
  readonly allFeatures: boolean;
  readonly defaultFeatures: boolean;
  readonly dev: boolean;
}

export const WHOLE_LOCK: FeatureChoice = {
  workspace: true,
  features: [],
  allFeatures: true,
  defaultFeatures: true,
  dev: true,
};

/** Where a choice starts from. */
export interface Selection {
  /** The chosen members, each with the features asked of it. */
  readonly roots: readonly Dependency[];
  /** Every member, less the dev-dependencies that the choice leaves out. */
  readonly members: ReadonlyMap<PackageId, Candidate>;
}

/** The part of `graph` that `choice` enables. */
export function selectFeatures(graph: Graph, choice: FeatureChoice, project: Project): Graph {
  const own = new Map<PackageId, Candidate>();
  for (const [id, { candidate, isMember }] of graph) if (isMember) own.set(id, candidate);
  const { roots, members } = selectionOf(own, choice, project);
  const candidateOf = (id: PackageId): Candidate | undefined =>
    members.get(id) ?? graph.get(id)?.candidate;
  return graphOf(activate(roots, candidateOf), candidateOf, (id) => members.has(id));
}

export function selectionOf(
  all: ReadonlyMap<PackageId, Candidate>,
  choice: FeatureChoice,
  project: Project,
): Selection {
  const chosen = chosenMembers(project, choice);
  // A plain feature belongs to the chosen members, or else to the current one, or else to any.
  const owning =
    choice.workspace && !choice.package
      ? []
      : (chosen ?? (project.current ? [project.current] : []));
  const owners = owning.map(({ manifest }) => manifest.cog.name);
  const asked = choice.features.flatMap((text) => locate(text, [...all.values()], owners));
  const folders = chosen && new Set(chosen.map(({ folder }) => folder));
  const roots: Dependency[] = [];
  const members = new Map(all);
  for (const [id, member] of all) {
    const isChosen = folders?.has(member.folder) ?? true;
    const own = asked.flatMap((one) => (one.member === member ? one.feature : []));
    const features = isChosen && choice.allFeatures ? [...featureNames(member)] : own;
    if (isChosen || own.length > 0)
      roots.push(rootOf(id, member, features, isChosen && choice.defaultFeatures));
    if (!isChosen || !choice.dev)
      members.set(id, { ...member, ...withoutDependencies(member, ({ kind }) => kind === "dev") });
  }
  return { roots, members };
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
