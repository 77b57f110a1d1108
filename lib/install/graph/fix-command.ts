// The command line that takes the manifests on disk to a fix.

import { relative, resolve } from "node:path";
import { shellWord } from "../../base/text/index.ts";
import type { DeclaredDependency, DeclaredSource } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import { Registries } from "../../project/home/index.ts";
import type { LocalCog, Project } from "../../project/index.ts";
import type { Change } from "../../resolver/index.ts";
import type { Context } from "../../sources/context.ts";
import type { Candidate, Request } from "../../sources/index.ts";
import type { UpdateScope } from "./model.ts";
import {
  changed,
  declarationOf,
  droppedFeatures,
  forwardedFeature,
  isInherited,
} from "./own-entries.ts";

/** Edits with the same `verb` and `flags` share a command. All words are quoted for a shell. */
interface Edit {
  readonly verb: "add" | "remove";
  readonly argument: string;
  readonly flags: readonly string[];
}

/**
 * The edits from `saved` to `member` with `changes`. They include those of a command that failed,
 * which `member` has and `saved` lacks.
 */
export function editsOf(
  saved: Project,
  { local, dependencies }: Candidate,
  changes: ReadonlyMap<Request, Change>,
): Edit[] {
  const before = savedCog(saved, local);
  if (local === undefined || before === undefined) return [];
  const inMember =
    saved.members.length > 1 || saved.root.path !== local.path
      ? ["-p", local.manifest.cog.name]
      : [];
  const changeOf = new Map(
    dependencies.map((each) => [declarationOf(local, each), changes.get(each)]),
  );
  const staying = local.manifest.dependencies.filter((declared) => {
    const change = changeOf.get(declared);
    return change === undefined || change.to !== undefined;
  });
  const removals = before.manifest.dependencies.flatMap((old): Edit | [] => {
    const sameName = staying.filter(({ name }) => nameKey(name) === nameKey(old.name));
    if (sameName.some(({ kind }) => kind === old.kind)) return [];
    const flags = [...(sameName.length > 0 ? kindFlags(old) : []), ...inMember];
    return { verb: "remove", argument: old.name, flags };
  });
  const additions = staying.flatMap((declared) =>
    entryEdits(declared, changeOf.get(declared), local, before, inMember),
  );
  return [...removals, ...additions];
}

function entryEdits(
  declared: DeclaredDependency,
  change: Change | undefined,
  cog: LocalCog,
  saved: LocalCog,
  inMember: readonly string[],
): Edit[] {
  const old = declarationOf(saved, declared);
  const wanted = changed(declared, change);
  const asked = featuresAsked(cog, declared);
  const dropped = [
    ...(old ? featuresAsked(saved, old) : []).filter((feature) => !asked.includes(feature)),
    ...(change ? droppedFeatures(change) : []),
  ];
  const edit = (argument: string, flags: readonly string[]): Edit => ({
    verb: "add",
    argument,
    flags: [...kindFlags(declared), ...flags, ...inMember],
  });
  if (!isInherited(cog, declared)) {
    if (!change && !isUnsaved(saved, declared) && dropped.length === 0) return [];
    const written = dropped.filter((feature) =>
      featuresAsked(saved, old ?? wanted).includes(feature),
    );
    const flags = [...flagsFor(wanted, cog, saved), ...listFlag("--drop-features", written)];
    return [edit(withRequirement(wanted), flags)];
  }
  const ownFlags = flagsFor({ ...declared, features: wanted.features }, cog, saved);
  const own = old && ownFlags.length === 0 ? [] : [edit(declared.name, ownFlags)];
  const isMoved = old && old.requirement?.text !== declared.requirement?.text;
  if (!change && !isMoved && dropped.length === 0) return own;
  const losesDefaults = change?.from.defaultFeatures && !change.to?.defaultFeatures;
  const flags = [
    ...listFlag("--drop-features", dropped),
    ...(losesDefaults ? ["--no-default-features"] : []),
    "--shared",
  ];
  return [...own, { verb: "add", argument: withRequirement(wanted), flags }];
}

/** In the entry itself, and through `[features]`. */
function featuresAsked({ manifest }: LocalCog, { name, features }: DeclaredDependency): string[] {
  const items = [...manifest.features.values()].flat();
  return [...features, ...items.flatMap((item) => forwardedFeature(item, name) ?? [])];
}

export function savedCog({ members }: Project, cog: LocalCog | undefined): LocalCog | undefined {
  return members.find(({ path }) => path === cog?.path);
}

/** Whether the failed command had added or changed this entry of the cog that is `saved`. */
export function isUnsaved(saved: LocalCog, declared: DeclaredDependency): boolean {
  return JSON.stringify(declarationOf(saved, declared)) !== JSON.stringify(declared);
}

/**
 * One command where one will do. Otherwise only the last resolves, since the manifests do not until
 * every edit is made. With `updates`, that last one is the update that had failed.
 */
export function commandLine(
  { home, registries, offline, folderFlags }: Context,
  saved: Project,
  edits: readonly Edit[],
  updates: UpdateScope | undefined,
): string {
  const groups = new Map<string, { edit: Edit; names: Set<string> }>();
  for (const edit of edits) {
    const key = [edit.verb, ...edit.flags].join(" ");
    const group = groups.get(key) ?? { edit, names: new Set() };
    groups.set(key, group);
    group.names.add(edit.argument);
  }
  const commands = [...groups.values()].map(({ edit, names }) => [
    edit.verb,
    ...names,
    ...edit.flags,
  ]);
  if (updates) commands.push(updateCommand(updates));
  // On `add`, `--registry` would be written into the entry instead of standing for this run.
  const usual = new Registries(home, { manifest: saved.root.manifest.registry }).current;
  const prefix =
    usual === registries.current ? [] : [`VERUM_REGISTRY=${shellWord(registries.current)}`];
  return commands
    .map((words, index) =>
      [
        ...prefix,
        "cog",
        ...folderFlags.map(shellWord),
        ...words,
        ...(index < commands.length - 1 ? ["--manifest-only"] : []),
        ...(offline ? ["--offline"] : []),
      ].join(" "),
    )
    .join(" && ");
}

function updateCommand({ free, exact, commits, prefer }: UpdateScope): string[] {
  if (prefer) return ["lock", "--minimal-versions"];
  const names = free === "all" ? [] : [...free];
  const [precise] = names.length === 1 ? (commits ?? exact).values() : [];
  return ["update", ...names, ...valueFlag("--precise", precise)];
}

/** The flags of `cog add` for whatever `wanted` has that its entry in `saved` has not. */
function flagsFor(wanted: DeclaredDependency, cog: LocalCog, saved: LocalCog): string[] {
  const old = declarationOf(saved, wanted);
  const { source, features, optional, defaultFeatures, requiredVerification: level } = wanted;
  const isShared = isInherited(cog, wanted);
  const hasSource =
    old && !isInherited(saved, old) && JSON.stringify(old.source) === JSON.stringify(source);
  return [
    ...(isShared || hasSource ? [] : sourceFlags(source, cog.folder)),
    ...listFlag(
      "--features",
      features.filter((feature) => !old?.features.includes(feature)),
    ),
    ...switchFlag("optional", old?.optional ?? false, optional),
    ...switchFlag("default-features", old?.defaultFeatures ?? true, defaultFeatures),
    ...valueFlag("--require-verification", level === old?.requiredVerification ? undefined : level),
  ];
}

function sourceFlags(source: DeclaredSource, folder: string): string[] {
  switch (source.kind) {
    case "registry":
      return valueFlag("--registry", source.registry);
    case "path":
      return valueFlag("--path", relative(".", resolve(folder, source.path)) || ".");
    case "git": {
      const { url, reference } = source;
      const at =
        reference.kind === "default" ? [] : valueFlag(`--${reference.kind}`, reference.name);
      return [...valueFlag("--git", url), ...at];
    }
    case "ipfs":
      return valueFlag("--ipfs", source.cid);
    case "workspace":
      return [];
  }
}

function withRequirement({ name, requirement }: DeclaredDependency): string {
  return requirement ? shellWord(`${name}@${requirement.text}`) : name;
}

function kindFlags({ kind }: DeclaredDependency): string[] {
  return kind === "normal" ? [] : [`--${kind}`];
}

function valueFlag(flag: string, value: string | undefined): string[] {
  return value === undefined ? [] : [flag, shellWord(value)];
}

function listFlag(flag: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : valueFlag(flag, [...new Set(items)].join(","));
}

function switchFlag(name: string, was: boolean, is: boolean): string[] {
  return was === is ? [] : [is ? `--${name}` : `--no-${name}`];
}
