import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { newestThatFits } from "../graph/index.ts";
import { withCatalog } from "../index.ts";
import { findLocked, type LockFile } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import { findMember, type Project } from "../../project/index.ts";
import { gitCommit } from "../../sources/index.ts";
import { checkVersion, compareVersions } from "../../resolver/index.ts";
import type { Plan } from "./plan.ts";

/** Moves `names` to the newest that the manifests allow, and other cogs only where that forces them. */
export async function planUpdate(
  context: Context,
  project: Project,
  lock: LockFile,
  names: readonly string[] | "all",
): Promise<Plan> {
  if (names === "all")
    return { project, edits: [], steps: [], updates: { free: "all", exact: new Map() } };
  const free = new Set(names.map((name) => nameKey(findLocked(lock, name).name)));
  const exact = await withCatalog(context, project, lock, {}, (catalog) =>
    newestThatFits(catalog, free),
  );
  return { project, edits: [], steps: [], updates: { free, exact } };
}

/** `wanted` is a version, which may be yanked, or for a git cog a commit or a tag. */
export async function planPrecise(
  context: Context,
  project: Project,
  lock: LockFile,
  name: string,
  wanted: string,
): Promise<Plan> {
  const { origin } = findLocked(lock, name);
  const [key, plan] = [nameKey(name), { project, edits: [], steps: [] }];
  const free = new Set([key]);
  if (origin.kind === "registry") {
    await requireRelease(context, origin.url, name, checkVersion(wanted));
    return { ...plan, updates: { free, exact: new Map([[key, wanted]]), isPrecise: true } };
  }
  if (origin.kind !== "git" || origin.reference.kind === "rev") {
    const source = origin.kind === "git" ? "a `rev`" : `a ${origin.kind} source`;
    throw new CogError(
      "not-from-registry",
      `\`${name}\` has ${source}, which has one version only`,
      {
        hint: "change its entry in the manifest",
      },
    );
  }
  const commit = await gitCommit(context, name, origin, wanted);
  return { ...plan, updates: { free, exact: new Map(), commits: new Map([[key, commit]]) } };
}

async function requireRelease(
  context: Context,
  registry: string,
  name: string,
  version: string,
): Promise<void> {
  const index = await context.registry(registry).index(name);
  if (index?.versions.some((release) => compareVersions(release.version, version) === 0)) return;
  throw new CogError("unknown-version", `\`${name}\` has no version ${version}`, {
    hint: `\`cog info ${name}\` lists its versions`,
  });
}

/** Cargo's `-p` names a dependency here. A member's name stands for its locked dependencies. */
export function namesOfPackages(
  project: Project,
  { cogs }: LockFile,
  packages: readonly string[],
): string[] {
  const locked = new Set(cogs.map(({ name }) => nameKey(name)));
  return packages.flatMap((wanted) => {
    const declared = findMember(project, wanted)?.manifest.dependencies;
    return declared?.map(({ name }) => name).filter((name) => locked.has(nameKey(name))) ?? wanted;
  });
}
