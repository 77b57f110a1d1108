import { relativePath } from "../../base/files/index.ts";
import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { newestThatFits, NO_UPDATES } from "../graph/index.ts";
import { withCatalog } from "../index.ts";
import { manifestRefusals } from "../../archive/loader/index.ts";
import type { LockFile } from "../../formats/lockfile/index.ts";
import {
  DEPENDENCY_SECTIONS,
  type DependencyKind,
  type Manifest,
} from "../../formats/manifest/index.ts";
import { isToolchainCog, type NameKey, nameKey } from "../../formats/names.ts";
import { currentCog, type Project, withManifest } from "../../project/index.ts";
import { isPrerelease, withoutBuild } from "../../resolver/index.ts";
import { availableVersions } from "../../sources/index.ts";
import { TomlEditor } from "../../base/toml-edit/index.ts";
import { isTable } from "../../base/toml/index.ts";
import {
  dropDanglingItems,
  type Fields,
  findDeclared,
  sectionFor,
  setFields,
  setRequiredLevel,
  writtenAt,
} from "./entry.ts";
import { dropFeatures, refuseSharedFeatures } from "./drop-features.ts";
import { type Plan, whose } from "./plan.ts";

const SOURCE_KEYS = [
  "workspace",
  "path",
  "git",
  "rev",
  "tag",
  "branch",
  "ipfs",
  "registry",
] as const;
const TOOLCHAIN_REQUIREMENT = "0.1";

export interface Addition {
  readonly name: string;
  readonly requirement: string | undefined;
  readonly kind: DependencyKind;
  /** Replaces the source that the dependency has. */
  readonly source:
    | Partial<Record<(typeof SOURCE_KEYS)[number], string | true | undefined>>
    | undefined;
  /** Added to those that it has. */
  readonly features: readonly string[];
  readonly droppedFeatures: readonly string[];
  readonly optional: boolean | undefined;
  readonly defaultFeatures: boolean | undefined;
  readonly requiredVerification: string | undefined;
}

/** An addition that was looked up. `newest` is set where its requirement is still to be chosen; a patch makes it `*`. */
interface Settled extends Addition {
  readonly newest?: string;
}

/** With no requirement given, a cog gets the newest version that fits the rest of the project. */
export async function planAdd(
  context: Context,
  project: Project,
  lock: LockFile,
  additions: readonly Addition[],
): Promise<Plan> {
  const settled = await Promise.all(
    additions.map((addition) => settle(context, project, addition)),
  );
  const open = new Set(settled.filter(({ newest }) => newest).map(({ name }) => nameKey(name)));
  const exact =
    open.size === 0
      ? new Map<NameKey, string>()
      : await withCatalog(context, applied(project, settled), lock, {}, (catalog) =>
          newestThatFits(catalog, open, { keepsCommits: true }),
        );
  const final = settled.map((addition) => {
    const version = addition.newest && (exact.get(nameKey(addition.name)) ?? addition.newest);
    return version
      ? { ...addition, requirement: withoutBuild(version), version }
      : { ...addition, version };
  });
  const edited = applied(project, final);
  const cog = currentCog(edited);
  for (const { name, kind, droppedFeatures } of final)
    refuseSharedFeatures(findDeclared(cog.manifest, name, kind)[0], droppedFeatures);
  const steps = final.map(({ name, requirement, kind, version, newest }) => {
    const held =
      version === newest || newest === "*" ? "" : ` (${newest} does not fit this project)`;
    return [
      "Added",
      `${[name, requirement].join(" ").trim()} to ${findDeclared(cog.manifest, name, kind)[0]?.section}${whose(project)}${held}`,
    ] as const;
  });
  return { project: edited, edits: [{ path: cog.path, content: cog }], updates: NO_UPDATES, steps };
}

async function settle(context: Context, project: Project, addition: Addition): Promise<Settled> {
  const cog = currentCog(project);
  const { name, requirement, source, kind } = addition;
  const isSame = (other: string): boolean => nameKey(other) === nameKey(name);
  if (isSame(cog.manifest.cog.name))
    throw new CogError("self-dependency", `\`${name}\` cannot depend on itself`);
  const [existing] = findDeclared(cog.manifest, name, kind);
  if (source && source.registry === undefined) return addition;
  if (existing && !source) return addition;
  const listed = !source && fromOtherSection(cog.manifest, addition);
  if (listed) return { ...addition, ...listed };
  const inherited = !source && requirement === undefined && fromWorkspace(project, name);
  if (inherited) return { ...addition, ...inherited };
  if (isToolchainCog(name))
    return { ...addition, requirement: requirement ?? TOOLCHAIN_REQUIREMENT };
  const isPatched = project.root.manifest.patches.some((patch) => isSame(patch.name));
  if (isPatched)
    return requirement === undefined ? { ...addition, requirement: "*", newest: "*" } : addition;
  const client = context.registry(
    typeof source?.registry === "string" ? context.registries.url(source.registry) : undefined,
  );
  context.trust.refuseBlocked(name, { kind: "registry", url: client.connection.url });
  const index = await client.index(name);
  if (index === undefined) throw client.unknownCog(name);
  if (requirement !== undefined) return { ...addition, name: index.name };
  // A release that is too new counts, so that the resolution can say why it is not taken.
  const versions = availableVersions(index, undefined);
  const stable = versions.findLast((version) => !isPrerelease(version));
  const newest = stable ?? versions.at(-1);
  if (newest === undefined)
    throw new CogError(
      "version-conflict",
      `every version of \`${index.name}\` is yanked or was signed by a revoked key`,
    );
  return { ...addition, name: index.name, requirement: stable ? "*" : newest, newest };
}

/** A name has one source and one version, so a second section takes both from the first. */
function fromOtherSection(
  manifest: Manifest,
  { name, requirement }: Addition,
): Pick<Addition, "name" | "requirement" | "source"> | undefined {
  const [other] = findDeclared(manifest, name);
  if (other === undefined) return undefined;
  const written = writtenAt(manifest, [other.section, other.name]);
  const fields = isTable(written) ? written : {};
  if (fields.workspace)
    return requirement === undefined
      ? { name: other.name, requirement, source: { workspace: true } }
      : undefined;
  const source = SOURCE_KEYS.flatMap((key) => {
    const value = fields[key];
    return typeof value === "string" ? [[key, value] as const] : [];
  });
  return {
    name: other.name,
    requirement: requirement ?? other.requirement?.text,
    source: Object.fromEntries(source),
  };
}

/** What the workspace has under `name`: a shared dependency, or else a member. */
function fromWorkspace(
  project: Project,
  name: string,
): Pick<Addition, "name" | "source"> | undefined {
  const shared = project.root.manifest.workspace?.dependencies.find(
    (found) => nameKey(found.name) === nameKey(name),
  );
  if (shared) return { name: shared.name, source: { workspace: true } };
  const member = project.members.find(
    ({ manifest }) => nameKey(manifest.cog.name) === nameKey(name),
  );
  return (
    member && {
      name: member.manifest.cog.name,
      source: { path: relativePath(currentCog(project).folder, member.folder) },
    }
  );
}

function applied(project: Project, additions: readonly Addition[]): Project {
  return additions.reduce((before, addition) => {
    const cog = currentCog(before);
    const [existing] = findDeclared(cog.manifest, addition.name, addition.kind);
    const path = [
      existing?.section ?? newSection(cog.manifest, addition),
      existing?.name ?? addition.name,
    ];
    const editor = new TomlEditor(cog);
    setFields(
      editor,
      cog.manifest,
      path,
      fieldsOf(addition, inheritsNoDefaults(before, addition, path)),
    );
    if (existing)
      dropFeatures(editor, cog.manifest.features.keys(), existing, addition.droppedFeatures);
    if (addition.requiredVerification !== undefined)
      setRequiredLevel(
        editor,
        cog.manifest,
        existing?.name ?? addition.name,
        addition.requiredVerification,
      );
    if (existing && addition.optional === false) {
      const staying = cog.manifest.dependencies.map((dependency) =>
        dependency === existing ? { ...dependency, optional: false } : dependency,
      );
      dropDanglingItems(editor, cog.manifest, staying);
    }
    return withManifest(before, cog, editor.result());
  }, project);
}

/** A key that the compiler refuses does no harm in the spelling of a table that it ignores. */
function newSection(manifest: Manifest, { kind, source }: Addition): string {
  const wouldBreak =
    (source?.registry ?? source?.ipfs) !== undefined &&
    manifestRefusals(manifest.document).length === 0;
  return (wouldBreak && DEPENDENCY_SECTIONS[kind][1]) || sectionFor(manifest, kind);
}

/** Whether the entry will have `workspace = true`, for a shared dependency with `default-features = false`. */
function inheritsNoDefaults(
  project: Project,
  addition: Addition,
  path: readonly string[],
): boolean {
  const { name, requirement, source } = addition;
  const written = writtenAt(currentCog(project).manifest, path);
  const staysShared = requirement === undefined && isTable(written) && written.workspace;
  const shared = project.root.manifest.workspace?.dependencies.find(
    (found) => nameKey(found.name) === nameKey(name),
  );
  return Boolean(source ? source.workspace : staysShared) && shared?.defaultFeatures === false;
}

export function fieldsOf(addition: Addition, isOffByDefault: boolean = false): Fields {
  const { requirement, source, features, optional, defaultFeatures, requiredVerification } =
    addition;
  const sourceFields = source && Object.fromEntries(SOURCE_KEYS.map((key) => [key, source[key]]));
  return {
    ...(requirement !== undefined && { version: requirement, workspace: undefined }),
    ...sourceFields,
    ...(defaultFeatures !== undefined && {
      "default-features": defaultFeatures && !isOffByDefault ? undefined : defaultFeatures,
      default_features: undefined,
    }),
    ...(features.length > 0 && { features: [...new Set(features)] }),
    ...(optional !== undefined && { optional: optional || undefined }),
    ...(requiredVerification !== undefined && { "require-verification": undefined }),
  };
}
