// The changes between any two of: a release, an archive, a folder.

import { createReadStream, statSync } from "node:fs";
import { type Api, type ApiChange, diffApi, nextBreakingVersion } from "../public-api/index.ts";
import {
  baselineOf,
  readArchiveApi,
  readFilesApi,
  warnOfUnread,
} from "../public-api/compatibility/index.ts";
import type { Context } from "../sources/context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { ifExists } from "../base/files/index.ts";
import { checkName } from "../formats/names.ts";
import { selectFiles } from "./pack/index.ts";
import { type LocalCog, readLocalCog } from "../project/index.ts";
import type { CogIndex, Release } from "../formats/protocol/index.ts";
import { checkVersion, compareVersions } from "../resolver/index.ts";
import { excerpt } from "../base/text/index.ts";
import { releasedApi } from "./released-api.ts";

interface Side {
  readonly name: string;
  readonly version: string;
  readonly source: "registry" | "archive" | "folder";
  readonly api: Api;
}

export interface Comparison {
  readonly before: Omit<Side, "api"> & Pick<Api, "unread">;
  readonly after: Omit<Side, "api"> & Pick<Api, "unread">;
  readonly breaking: boolean;
  /** If `breaking`, the lowest version that may follow `before` with these changes. */
  readonly nextVersion: string | undefined;
  readonly changes: readonly ApiChange[];
}

const RELEASE = /^(?:([\w-]+)@)?(\d+\.\d+\.\d+[\w.+-]*)$/;

/** A bare version belongs to the cog that the other side names, else to the one around `folder`. */
export async function compareApis(
  context: Context,
  here: () => LocalCog,
  [first, second]: readonly (string | undefined)[],
): Promise<Comparison> {
  const named = (): string => RELEASE.exec(first ?? "")?.[1] ?? here().manifest.cog.name;
  const after = await (second === undefined ? folderSide(here()) : sideOf(context, second, named));
  const before =
    first === undefined
      ? await earlierSide(context, after)
      : await sideOf(context, first, () => after.name);
  const changes = changesBetween(context, before, after);
  const breaking = changes.some((change) => change.breaking);
  const nextVersion = breaking ? nextBreakingVersion(before.version) : undefined;
  return { before: summary(before), after: summary(after), breaking, nextVersion, changes };
}

/** How the API in the cog's folder differs from that of one of its releases. */
export async function changesSince(
  context: Context,
  cog: LocalCog,
  release: Release,
): Promise<ApiChange[]> {
  const after = await folderSide(cog);
  return changesBetween(context, await releaseSide(context, after, release, "release"), after);
}

function changesBetween({ reporter }: Context, before: Side, after: Side): ApiChange[] {
  for (const { name, version, api } of [before, after])
    warnOfUnread(api, `${name} ${version}`, reporter);
  return diffApi(before.api, after.api);
}

function summary({ api, ...side }: Side): Comparison["before"] {
  return { ...side, unread: api.unread };
}

async function sideOf(context: Context, text: string, defaultName: () => string): Promise<Side> {
  const stats = ifExists(() => statSync(text));
  const [, name, version] = RELEASE.exec(text) ?? [];
  if (stats?.isFile()) return archiveSide(text, stats.size);
  if (version !== undefined && !text.endsWith(".cog"))
    return versionSide(context, checkName(name ?? defaultName()), checkVersion(version));
  const cog = stats?.isDirectory() ? readLocalCog(text) : undefined;
  if (cog) return folderSide(cog);
  const problem = stats ? "has no verum.toml" : "is neither a version nor a file or folder";
  throw new CogError("nothing-to-compare", `\`${excerpt(text, 200)}\` ${problem}`, {
    hint: "give a version such as `1.2.0`, `NAME@1.2.0`, a `.cog` file or a cog's folder",
  });
}

async function folderSide({ folder, manifest }: LocalCog): Promise<Side> {
  const { cog } = manifest;
  const api = await readFilesApi(selectFiles({ folder, cog }), manifest);
  return { name: cog.name, version: cog.version, source: "folder", api };
}

async function archiveSide(path: string, size: number): Promise<Side> {
  try {
    const { name, facts, api } = await readArchiveApi(createReadStream(path), { size });
    return { name, version: facts.version, source: "archive", api };
  } catch (error) {
    throw inContext(error, `cannot read ${path}`);
  }
}

async function versionSide(context: Context, name: string, version: string): Promise<Side> {
  const index = await indexOf(context, name);
  const release = index.versions.find((other) => compareVersions(other.version, version) === 0);
  return releaseSide(context, index, release, `version ${version}`);
}

/** A folder that still has a published version is compared with that release. */
async function earlierSide(context: Context, { name, version }: Side): Promise<Side> {
  const index = await indexOf(context, name);
  const releases = index.versions.toSorted((a, b) => compareVersions(b.version, a.version));
  const same = releases.find((other) => compareVersions(other.version, version) === 0);
  return releaseSide(context, index, same ?? baselineOf(version, index) ?? releases[0], "release");
}

async function releaseSide(
  context: Context,
  { name }: Pick<CogIndex, "name">,
  release: Release | undefined,
  wanted: string,
): Promise<Side> {
  if (release === undefined) {
    throw new CogError("unknown-version", `\`${name}\` has no ${wanted}`, {
      hint: `\`cog info ${name}\` lists its versions`,
    });
  }
  const api = await releasedApi(context, name, release);
  return { name, version: release.version, source: "registry", api };
}

async function indexOf(context: Context, name: string): Promise<CogIndex> {
  const index = await context.registry().index(name);
  if (index === undefined) throw context.registry().unknownCog(name);
  return index;
}
