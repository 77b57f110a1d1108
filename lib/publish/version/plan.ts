import { mapLimited } from "../../base/tasks/index.ts";
import type { Release } from "../../formats/protocol/index.ts";
import type { Plan } from "../../install/edit/index.ts";
import { NO_UPDATES } from "../../install/graph/index.ts";
import type { LocalCog, Project } from "../../project/index.ts";
import { checkVersion, compareVersions, isVersion } from "../../resolver/index.ts";
import type { Context } from "../../sources/context.ts";
import { type Choice, chooseByApi, increment } from "./auto.ts";
import { isAffected, type NewVersions } from "./dependents.ts";
import { editManifests, membersSharingVersion } from "./edits.ts";
import { isUnchanged } from "./unchanged.ts";

const LEVELS = ["patch", "minor", "major"] as const;
const DOWNLOADS_AT_ONCE = 8;

/** A level, `auto` or an exact version. */
export type Bump = string;

interface VersionRequest {
  readonly bump: Bump;
  readonly cogs: readonly LocalCog[];
  /** With `auto`, a cog whose content is that of its published version keeps it. */
  readonly skipsUnchanged: boolean;
}

interface VersionPlan extends Plan {
  readonly warnings: readonly string[];
}

type Choices = Map<LocalCog, Choice>;

export function isBump(text: string): boolean {
  return text === "auto" || LEVELS.some((level) => level === text) || isVersion(text);
}

export async function planVersions(
  context: Context,
  project: Project,
  request: VersionRequest,
): Promise<VersionPlan> {
  const { bump, cogs } = request;
  const choices =
    bump === "auto"
      ? await chooseAll(context, project, request)
      : new Map(withSharers(project, cogs).map((cog) => [cog, bumped(cog, bump)]));
  const versions = newVersionsOf(choices);
  const { steps, ...edited } = editManifests(project, versions);
  const followers = project.members.filter(
    (cog) => cog.manifest.cog.publish && !choices.has(cog) && isAffected(project, versions, cog),
  );
  return {
    ...edited,
    updates: NO_UPDATES,
    steps: [...[...choices].map(([cog, choice]) => stepOf(cog, choice)), ...steps],
    warnings: [...loweringWarnings(versions), ...followers.map(followerWarning)],
  };
}

function bumped({ manifest }: LocalCog, bump: Bump): Choice {
  const level = LEVELS.find((known) => known === bump);
  return { version: checkVersion(level ? increment(manifest.cog.version, level) : bump) };
}

/** `cogs`, and all that inherit the workspace's version if one of them does. */
function withSharers(project: Project, cogs: readonly LocalCog[]): LocalCog[] {
  const sharing = membersSharingVersion(project);
  return [...new Set([...cogs, ...(cogs.some((cog) => sharing.includes(cog)) ? sharing : [])])];
}

/** A published version never changes, so a dependent whose requirement does gets a new one in turn. */
async function chooseAll(
  context: Context,
  project: Project,
  { cogs, skipsUnchanged }: VersionRequest,
): Promise<Choices> {
  const choices: Choices = new Map();
  const choose = async (some: readonly LocalCog[], mayStay: boolean): Promise<void> => {
    const chosen = await mapLimited(withSharers(project, some), DOWNLOADS_AT_ONCE, async (cog) => {
      const keeps = async (release: Release): Promise<boolean> =>
        mayStay && (await isUnchanged(context, project, cog, release));
      return [cog, await chooseByApi(context, cog, keeps)] as const;
    });
    for (const [cog, choice] of chosen) choices.set(cog, choice);
  };
  await choose(cogs, skipsUnchanged);
  const settled = new Set(skipsUnchanged ? [] : choices.keys());
  for (;;) {
    alignSharers(project, choices);
    const versions = newVersionsOf(choices);
    const affected = project.members.filter(
      (cog) => !settled.has(cog) && !versions.has(cog) && isAffected(project, versions, cog),
    );
    if (affected.length === 0) return choices;
    await choose(affected, false);
    for (const cog of affected) {
      settled.add(cog);
      const choice = choices.get(cog);
      if (choice && choice.version !== cog.manifest.cog.version)
        choices.set(cog, { ...choice, reason: `new requirements, and ${choice.reason}` });
    }
  }
}

/** Those that inherit one version all take the highest that any of them needs. */
function alignSharers(project: Project, choices: Choices): void {
  const sharing = membersSharingVersion(project);
  const versions = sharing.flatMap((cog) => choices.get(cog)?.version ?? []);
  const version = versions.sort(compareVersions).at(-1);
  if (version === undefined) return;
  for (const cog of sharing.filter((other) => choices.get(other)?.version !== version))
    choices.set(cog, { version, reason: "the workspace's shared version" });
}

function newVersionsOf(choices: Choices): NewVersions {
  return new Map(
    [...choices].flatMap(([cog, { version }]) =>
      version === cog.manifest.cog.version ? [] : [[cog, version] as const],
    ),
  );
}

function stepOf({ manifest }: LocalCog, { version, reason }: Choice): [string, string] {
  const { name, version: old } = manifest.cog;
  const why = reason === undefined ? "" : `: ${reason}`;
  if (version === old) return ["Keeping", `${name} at ${old}${why}`];
  return ["Setting", `${name} ${old} -> ${version}${why}`];
}

function loweringWarnings(versions: NewVersions): string[] {
  return [...versions].flatMap(([{ manifest }, version]) =>
    compareVersions(version, manifest.cog.version) < 0
      ? `${version} is lower than the version that \`${manifest.cog.name}\` had`
      : [],
  );
}

/** Only `auto` asks the registry what is published. */
function followerWarning({ manifest }: LocalCog): string {
  const { name, version } = manifest.cog;
  return `the requirements of \`${name}\` change, so if ${version} is published it needs a new version too: \`cog version auto -p ${name}\``;
}
