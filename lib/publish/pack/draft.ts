// All that is known of an archive before it is signed, and every problem that would stop it.

import { join, resolve } from "node:path";
import { type ArchiveSource, OWN_FILES } from "../../archive/index.ts";
import { meantExpression } from "../../formats/spdx.ts";
import { readFilesApiJson, warnOfUnread } from "../../public-api/compatibility/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { readableSections } from "../../archive/loader/index.ts";
import { type ManifestFile, withCogValues } from "../../formats/manifest/index.ts";
import { type LocalCog, withMemberVersions } from "../../project/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import {
  findSecrets,
  knownSecrets,
  type SelectedFile,
  selectFiles,
} from "../../project/packlist/index.ts";
import { parseToml, type Table } from "../../base/toml/index.ts";
import type { Home } from "../../project/home/index.ts";
import { configFaults, projectFaults, refusalOf } from "../../project/settings/index.ts";
import { apiFile } from "./api-file.ts";
import { expandManifest, type Expansion } from "./expand.ts";
import { archivedPaths, findNamedFiles, withNamedFiles } from "./named-files.ts";

interface DraftRequest extends Expansion {
  /** Dependencies and features come from its `manifest`, the other sections from its `text`. */
  readonly manifestFile: LocalCog;
  /** The project's root manifest, out of whose folder no link may lead the archive. */
  readonly root: ManifestFile;
  /** The members of its workspace, for a caller that has read them already. */
  readonly members?: readonly LocalCog[] | undefined;
  readonly home: Home;
  /** Default: `target/package/<name>-<version>.cog` in the cog's folder. */
  readonly out?: string | undefined;
  readonly artifacts?: string | undefined;
  readonly reporter?: Reporter | undefined;
}

/** A part is absent only if one of `problems` says why. */
export interface Draft {
  readonly manifestText: string | undefined;
  readonly files: readonly SelectedFile[] | undefined;
  /** From `formatApi`, which takes less room than the items. */
  readonly api: Uint8Array | undefined;
  /** Files that ship but are not the cog's own. */
  readonly generated: readonly ArchiveSource[];
  readonly root: string;
  readonly out: string;
  readonly problems: readonly CogError[];
}

export async function draftCog(request: DraftRequest): Promise<Draft> {
  const { manifestFile, artifacts, reporter } = request;
  const { folder } = manifestFile;
  const { cog } = manifestFile.manifest;
  const out = resolve(
    request.out ?? join(folder, "target/package", `${cog.name}-${cog.version}.cog`),
  );
  warnOfManifest(manifestFile, reporter);
  const problems: CogError[] = [];
  const mistakes = refusalOf([
    ...projectFaults(request.root, [manifestFile]),
    ...configFaults(request.home),
  ]);
  if (mistakes) problems.push(mistakes);
  const named = (await collectError(problems, () => findNamedFiles(manifestFile))) ?? [];
  const manifestText = await collectError(problems, () =>
    publishedManifest(request, archivedPaths(named)),
  );
  const files = await collectError(problems, () =>
    withNamedFiles(selectFiles({ folder, cog, artifacts, out, reporter }), named, reporter),
  );
  const manifest = { path: OWN_FILES.compilerManifest, source: Buffer.from(manifestText ?? "") };
  const leak = findSecrets(
    [manifest, ...(files ?? [])],
    cog.allowSecrets,
    knownSecrets(request.home),
  );
  if (leak) problems.push(leak);
  const read =
    files && (await collectError(problems, () => readFilesApiJson(files, manifestFile.manifest)));
  if (read) warnOfUnread(read, `${cog.name} ${cog.version}`, reporter);
  const api = read?.json;
  const generated =
    (api && files && (await collectError(problems, () => apiFile(api, files, reporter)))) ?? [];
  return { manifestText, files, api, generated, root: request.root.folder, out, problems };
}

function warnOfManifest(
  { path, manifest, inherited }: LocalCog,
  reporter: Reporter | undefined,
): void {
  const { cog, systemLibraries, document } = manifest;
  if (cog.allowBreaking !== undefined)
    reporter?.warn(
      `\`allow-breaking\` in ${path} is ignored: only \`--allow-breaking\` excuses a release`,
    );
  const readable = readableSections(withCogValues(document, inherited));
  const unreadable = [
    ...systemLibraries.map((name) => `dependencies.${name}`),
    ...readable.dropped.map((key) => `cog.${key}`),
  ];
  for (const key of unreadable)
    reporter?.warn(
      `\`${key}\` in ${path} is left out of the archive, since the compiler would refuse its form`,
    );
  if (cog.publish && !cog.license?.trim() && readable.cog["license-file"] === undefined)
    reporter?.warn(
      `\`${cog.name}\` names no licence: give its \`[cog]\` a \`license\` or \`license-file\``,
    );
  const meant = cog.license && meantExpression(cog.license);
  if (meant)
    reporter?.warn(
      `the \`license\` of \`${cog.name}\` is no SPDX expression, so no allow-list admits it; did you mean \`${meant}\`?`,
    );
}

/** `paths` are those of the files that its `[cog]` names, as they are in the archive. */
function publishedManifest(request: DraftRequest, paths: Table): string {
  const { path, text, inherited } = request.manifestFile;
  const manifest = withMemberVersions(request.manifestFile, request.members);
  // A multi-line string keeps its file's line ends, which must not change the archive.
  const source = {
    text: text.replaceAll("\r\n", "\n"),
    file: path,
    code: "invalid-manifest",
  } as const;
  const document = withCogValues(parseToml(source), { ...inherited, ...paths });
  return expandManifest({ ...manifest, document }, request);
}

async function collectError<T>(
  problems: CogError[],
  step: () => T | Promise<T>,
): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    problems.push(error);
    return undefined;
  }
}
