// Which dependencies lead to a member, and what they must ask for once its version changes.

import { realTarget } from "../../base/files/index.ts";
import type { DeclaredDependency, ManifestFile } from "../../formats/manifest/index.ts";
import { nameKey } from "../../formats/names.ts";
import { raised } from "../../install/edit/index.ts";
import type { LocalCog, Project } from "../../project/index.ts";
import { isPrerelease, type Requirement, satisfies, withoutBuild } from "../../resolver/index.ts";

/** The new version of each member that gets one. */
export type NewVersions = ReadonlyMap<LocalCog, string>;

const WILDCARD = /^(\s*[=^~]?\s*)(\d+(?:\.\d+)?)((?:\.[*xX])+\s*)$/;

/** The new version of the member that `dependency` of `file` leads to, by a path or by `[patch]`. */
export function newVersionOf(
  { root }: Project,
  versions: NewVersions,
  file: ManifestFile,
  dependency: DeclaredDependency,
): string | undefined {
  const isSame = (name: string): boolean => nameKey(name) === nameKey(dependency.name);
  const member = [...versions.keys()].find(({ manifest }) => isSame(manifest.cog.name));
  const patch =
    dependency.source.kind === "registry" && root.manifest.patches.find(({ name }) => isSame(name));
  const [{ folder }, { source }] = patch ? [root, patch] : [file, dependency];
  if (member === undefined || source.kind !== "path") return undefined;
  const target = realTarget(folder, source.path);
  return target === member.folder ? versions.get(member) : undefined;
}

/** `requirement` in its own style, for `version`. A range that admits the version stays. */
export function following(requirement: Requirement, version: string): string {
  const [, operator, numbers, stars] = WILDCARD.exec(requirement.text) ?? [];
  if (numbers === undefined || isPrerelease(version) || satisfies(version, requirement))
    return raised(requirement, version);
  return `${operator}${withoutBuild(version).split(".", numbers.split(".").length).join(".")}${stars}`;
}

/** Whether the manifest in `cog`'s archive changes. There, a bare `path` gets the member's version. */
export function isAffected(project: Project, versions: NewVersions, cog: LocalCog): boolean {
  return cog.manifest.dependencies.some((dependency) => {
    const { requirement, kind } = dependency;
    const version = newVersionOf(project, versions, cog, dependency);
    if (version === undefined) return false;
    return requirement ? following(requirement, version) !== requirement.text : kind !== "dev";
  });
}
