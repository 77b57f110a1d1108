import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { newestThatFits } from "../graph/index.ts";
import { withCatalog } from "../index.ts";
import type { LockedCog, LockFile } from "../../formats/lockfile/index.ts";
import { nameKey } from "../../formats/names.ts";
import type { Project } from "../../project/index.ts";
import { checkVersion, compareVersions } from "../../resolver/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import type { Plan } from "./plan.ts";

/** With no names everything moves to the newest that the manifests allow; with some, only those and what they force. */
export async function planUpdate(
  context: Context,
  project: Project,
  lock: LockFile,
  names: readonly string[],
): Promise<Plan> {
  if (names.length === 0)
    return { project, edits: [], steps: [], updates: { free: "all", exact: new Map() } };
  const free = new Set(names.map((name) => nameKey(findLocked(lock, name).name)));
  const exact = await withCatalog(context, project, lock, {}, (catalog) =>
    newestThatFits(catalog, free),
  );
  return { project, edits: [], steps: [], updates: { free, exact } };
}

export async function planPrecise(
  context: Context,
  project: Project,
  lock: LockFile,
  name: string,
  version: string,
): Promise<Plan> {
  const { origin } = findLocked(lock, name);
  if (origin.kind !== "registry") {
    throw new CogError(
      "not-from-registry",
      `\`${name}\` has a ${origin.kind} source, which has one version only`,
      {
        hint:
          origin.kind === "git"
            ? "for one commit, give its entry in the manifest a `rev`"
            : "change its entry in the manifest",
      },
    );
  }
  checkVersion(version);
  const index = await context.registry(origin.url).index(name);
  if (!index?.versions.some((release) => compareVersions(release.version, version) === 0)) {
    throw new CogError("unknown-version", `\`${name}\` has no version ${version}`, {
      hint: `\`cog info ${name}\` lists its versions`,
    });
  }
  const key = nameKey(name);
  return {
    project,
    edits: [],
    steps: [],
    updates: { free: new Set([key]), exact: new Map([[key, version]]) },
  };
}

export function findLocked({ cogs, saved }: LockFile, name: string): LockedCog {
  const found = cogs.find((cog) => nameKey(cog.name) === nameKey(name));
  if (found) return found;
  const [bare = name, version] = name.split("@");
  if (version !== undefined) {
    throw new CogError("not-a-dependency", `\`${excerpt(name)}\` is not a cog's name`, {
      hint: `the lock has one version of each cog, so \`${excerpt(bare)}\` is enough; \`cog update\` takes a version to move to as \`--precise\``,
    });
  }
  const meant = nearest(
    name,
    cogs.map((cog) => cog.name),
  );
  const otherwise = saved ? "`cog tree` shows what the project uses" : "run `cog install` first";
  throw new CogError("not-a-dependency", `\`${excerpt(name)}\` is not in the lock`, {
    hint: meant ? `did you mean \`${meant}\`?` : otherwise,
  });
}
