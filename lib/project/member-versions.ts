import { CogError } from "../base/errors/index.ts";
import { realTarget } from "../base/files/index.ts";
import type { CogManifest, DeclaredDependency } from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import { parseRequirement, satisfies, withoutBuild } from "../resolver/index.ts";
import type { LocalCog } from "./local-cog.ts";
import { findProject } from "./project.ts";

/**
 * Gives each path dependency on a workspace member that member's version, unless it has one.
 * Dev-dependencies get none, since they may be published later or never.
 */
export function withMemberVersions(
  { folder, manifest }: Pick<LocalCog, "folder" | "manifest">,
  known?: readonly LocalCog[],
): CogManifest {
  if (!manifest.dependencies.some(({ source }) => source.kind === "path")) return manifest;
  const members = known ?? findProject(folder).members;
  const causes: string[] = [];
  const dependencies = manifest.dependencies.map((dependency) => {
    const { source, kind, requirement } = dependency;
    if (source.kind !== "path") return dependency;
    const target = realTarget(folder, source.path);
    const member = members.find((other) => other.folder === target);
    if (member === undefined) return dependency;
    causes.push(...mismatches(dependency, member));
    if (requirement || kind === "dev") return dependency;
    return {
      ...dependency,
      requirement: parseRequirement(withoutBuild(member.manifest.cog.version)),
    };
  });
  if (causes.length === 0) return { ...manifest, dependencies };
  throw new CogError(
    "member-mismatch",
    `\`${manifest.cog.name}\` asks for what its workspace does not have`,
    { causes, hint: "correct the dependency; without a `version` it takes the member's own" },
  );
}

function mismatches({ name, requirement }: DeclaredDependency, member: LocalCog): string[] {
  const { cog } = member.manifest;
  if (nameKey(cog.name) !== nameKey(name))
    return [`the \`path\` of \`${name}\` leads to \`${cog.name}\``];
  if (requirement && !satisfies(cog.version, requirement))
    return [`it needs \`${name}\` ${requirement.text}, but that member is at ${cog.version}`];
  return [];
}
