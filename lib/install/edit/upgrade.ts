import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { newestThatFits } from "../graph/index.ts";
import { withCatalog } from "../index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import { type ManifestFile, parseManifest } from "../../formats/manifest/index.ts";
import { isToolchainCog, type NameKey, nameKey } from "../../formats/names.ts";
import { type LocalCog, type Project, withManifest } from "../../project/index.ts";
import { availableVersions, releaseAgeOf } from "../../sources/index.ts";
import {
  compareVersions,
  isPrerelease,
  type Requirement,
  satisfies,
  withoutBuild,
} from "../../resolver/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { TomlEditor } from "../../base/toml-edit/index.ts";
import { findDeclared, setFields } from "./entry.ts";
import type { Plan } from "./plan.ts";

/** A registry requirement, where a manifest writes it. */
interface Written {
  readonly file: ManifestFile;
  readonly path: readonly string[];
  readonly name: string;
  readonly requirement: Requirement;
}

interface UpgradeRequest {
  /** None means all, but for those that are pinned with `=`. */
  readonly names: readonly string[];
  /** Stay within each requirement, and only raise its lower end. */
  readonly compatible: boolean;
  /** Only these members' requirements, and those that they inherit. */
  readonly members?: readonly LocalCog[] | undefined;
}

/** Rewrites requirements to the newest versions that fit together, and updates to those. */
export async function planUpgrade(
  context: Context,
  project: Project,
  lock: LockFile,
  { names, compatible, members }: UpgradeRequest,
): Promise<Plan> {
  const targets = choose(writtenRequirements(project).filter(isUsedBy(members)), names);
  const raising = new Set(targets.map(({ name }) => nameKey(name)));
  const free = names.length === 0 && members === undefined ? "all" : raising;
  const locked = new Map(lock.cogs.map(({ name, version }) => [nameKey(name), version]));
  const widened = compatible
    ? project
    : rewritten(project, targets, ({ name, requirement }) => {
        const version = locked.get(nameKey(name));
        return `${requirement.text} || >=${version && satisfies(version, requirement) ? version : firstVersionIn(requirement)}`;
      }).project;
  const exact = await withCatalog(context, widened, lock, {}, (catalog) =>
    newestThatFits(catalog, raising, { free }),
  );
  const plan = rewritten(project, targets, ({ name, requirement }) =>
    raised(requirement, exact.get(nameKey(name))),
  );
  const held = compatible ? [] : await heldBack(context, project, lock, exact);
  return {
    ...plan,
    steps: [...plan.steps, ...held],
    updates: { free, exact },
  };
}

/** An upgrade never goes below it. */
function firstVersionIn({ text }: Requirement): string {
  return /\d+(?:\.\d+){0,2}/.exec(text)?.[0] ?? "0";
}

async function heldBack(
  context: Context,
  project: Project,
  lock: LockFile,
  chosen: ReadonlyMap<NameKey, string>,
): Promise<Plan["steps"]> {
  const steps: [string, string][] = [];
  const age = releaseAgeOf(context, project);
  for (const { name, origin } of lock.cogs) {
    const version = chosen.get(nameKey(name));
    if (version === undefined || origin.kind !== "registry") continue;
    const index = await context.registry(origin.url).index(name);
    const newest = index && availableVersions(index, age).findLast((one) => !isPrerelease(one));
    if (newest === undefined || compareVersions(newest, version) <= 0) continue;
    steps.push([
      "Holding",
      `${name} at ${version}; \`cog add ${name}@${newest} --dry-run\` shows what rules out ${newest}`,
    ]);
  }
  return steps;
}

function writtenRequirements({ root, members }: Project): Written[] {
  return [root, ...members.filter(({ path }) => path !== root.path)].flatMap((file) => {
    // Parsed anew, since a member's own manifest has what it inherits filled in.
    const { dependencies, workspace } = parseManifest(file.text, file.path);
    return [...dependencies, ...(workspace?.dependencies ?? [])].flatMap(
      ({ name, section, source, requirement }) =>
        source.kind === "registry" && requirement && !isToolchainCog(name)
          ? [{ file, path: [...section.split("."), name], name, requirement }]
          : [],
    );
  });
}

function isUsedBy(members: readonly LocalCog[] | undefined): (written: Written) => boolean {
  return ({ file, path, name }) =>
    members?.some((member) =>
      path[0] === "workspace"
        ? findDeclared(parseManifest(member.text, member.path), name).some(
            ({ source }) => source.kind === "workspace",
          )
        : member.path === file.path,
    ) ?? true;
}

function choose(all: readonly Written[], names: readonly string[]): Written[] {
  if (names.length === 0)
    return all.filter(({ requirement }) => !requirement.text.trimStart().startsWith("="));
  const known = new Set<NameKey>(all.map(({ name }) => nameKey(name)));
  const unknown = names.find((name) => !known.has(nameKey(name)));
  if (unknown === undefined)
    return all.filter(({ name }) => names.some((wanted) => nameKey(wanted) === nameKey(name)));
  const meant = nearest(unknown, known);
  throw new CogError(
    "not-a-dependency",
    `no manifest of this project takes \`${excerpt(unknown)}\` from a registry`,
    {
      hint: meant ? `did you mean \`${meant}\`?` : "`cog update` moves cogs that no manifest names",
    },
  );
}

function rewritten(
  project: Project,
  targets: readonly Written[],
  rewrite: (target: Written) => string,
): Omit<Plan, "updates"> {
  const editors = new Map<ManifestFile, TomlEditor>();
  const steps: [string, string][] = [];
  for (const target of targets) {
    const { file, path, name, requirement } = target;
    const version = rewrite(target);
    if (version === requirement.text) continue;
    const editor = editors.get(file) ?? new TomlEditor(file);
    editors.set(file, editor);
    setFields(editor, file.manifest, path, { version });
    steps.push(["Upgrading", `${name} "${requirement.text}" -> "${version}" in ${file.path}`]);
  }
  return {
    project: [...editors].reduce(
      (before, [file, editor]) => withManifest(before, file, editor.result()),
      project,
    ),
    edits: [...editors].map(([{ path }, editor]) => ({ path, content: editor.result() })),
    steps,
  };
}

/** `requirement` moved up to `version`, with the operator and as many numbers as it had. */
export function raised(requirement: Requirement, version: string | undefined): string {
  if (version === undefined) return requirement.text;
  const plain = withoutBuild(version);
  const [, operator, numbers] =
    /^\s*([=^~]?)\s*(\d+(?:\.\d+){0,2})(?:[-+][\w.+-]*)?\s*$/.exec(requirement.text) ?? [];
  if (numbers === undefined) return satisfies(version, requirement) ? requirement.text : plain;
  return (
    operator +
    (isPrerelease(version) ? plain : plain.split(".", numbers.split(".").length).join("."))
  );
}
