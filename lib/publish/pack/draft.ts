// All that is known of an archive before it is signed, and every problem that would stop it.

import { join, resolve } from "node:path";
import { type ArchiveSource, OWN_FILES } from "../../archive/index.ts";
import { readFilesApiJson, warnOfUnread } from "../../public-api/compatibility/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { readableSections } from "../../archive/loader/index.ts";
import { withCogValues } from "../../formats/manifest/index.ts";
import { type LocalCog, withMemberVersions } from "../../project/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import {
  findSecrets,
  type KnownSecrets,
  type SelectedFile,
  selectFiles,
} from "../../project/packlist/index.ts";
import { parseToml } from "../../base/toml/index.ts";
import { apiFile } from "./api-file.ts";
import { expandManifest, type Expansion } from "./expand.ts";

interface DraftRequest extends Expansion {
  /** Dependencies and features come from its `manifest`, the other sections from its `text`. */
  readonly manifestFile: LocalCog;
  /** The project's folder, out of which no link may lead the archive. */
  readonly root: string;
  /** The members of its workspace, for a caller that has read them already. */
  readonly members?: readonly LocalCog[] | undefined;
  readonly secrets: KnownSecrets;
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
  const { folder, path } = manifestFile;
  const { cog } = manifestFile.manifest;
  const out = resolve(
    request.out ?? join(folder, "target/package", `${cog.name}-${cog.version}.cog`),
  );
  if (cog.allowBreaking !== undefined)
    reporter?.warn(
      `\`allow-breaking\` in ${path} is ignored: only \`--allow-breaking\` excuses a release`,
    );
  const { systemLibraries, document } = manifestFile.manifest;
  const unreadable = [
    ...systemLibraries.map((name) => `dependencies.${name}`),
    ...readableSections(withCogValues(document, manifestFile.inherited)).dropped.map(
      (key) => `cog.${key}`,
    ),
  ];
  for (const key of unreadable)
    reporter?.warn(
      `\`${key}\` in ${path} is left out of the archive, since the compiler would refuse its form`,
    );
  const problems: CogError[] = [];
  const manifestText = await collectError(problems, () => publishedManifest(request));
  const files = await collectError(problems, () =>
    selectFiles({ folder, cog, artifacts, out, reporter }),
  );
  const manifest = { path: OWN_FILES.compilerManifest, source: Buffer.from(manifestText ?? "") };
  const leak = findSecrets([manifest, ...(files ?? [])], cog.allowSecrets, request.secrets);
  if (leak) problems.push(leak);
  const read =
    files && (await collectError(problems, () => readFilesApiJson(files, manifestFile.manifest)));
  if (read) warnOfUnread(read, `${cog.name} ${cog.version}`, reporter);
  const api = read?.json;
  const generated =
    (api && files && (await collectError(problems, () => apiFile(api, files, reporter)))) ?? [];
  return { manifestText, files, api, generated, root: request.root, out, problems };
}

function publishedManifest(request: DraftRequest): string {
  const { path, text, inherited } = request.manifestFile;
  const manifest = withMemberVersions(request.manifestFile, request.members);
  // A multi-line string keeps its file's line ends, which must not change the archive.
  const source = {
    text: text.replaceAll("\r\n", "\n"),
    file: path,
    code: "invalid-manifest",
  } as const;
  return expandManifest(
    { ...manifest, document: withCogValues(parseToml(source), inherited) },
    request,
  );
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
