// What the compiler sees of a cog, which is exactly what its key was made from.

import { basename, join } from "node:path";
import { stringify } from "smol-toml";
import { type ArchiveFile, contentDigest } from "../archive/index.ts";
import type { Context } from "../sources/context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { ifExists } from "../base/files/index.ts";
import { isLoadedSource } from "../archive/loader/index.ts";
import { isManifestName } from "../formats/manifest/index.ts";
import type { LocalCog } from "../project/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { selectReadable } from "../project/packlist/index.ts";
import { type Digest, sha256Hex } from "../formats/signing/index.ts";
import type { Candidate } from "../sources/index.ts";
import type { ListedFile } from "../store/index.ts";
import { count, firstOf } from "../base/text/index.ts";
import type { Table } from "../base/toml/index.ts";
import { copyFile, listFile } from "./files.ts";
import { loadedSourcesIn } from "./walk.ts";

const NO_MODULE = /^(?:(?:src|tests|benches|examples)\/|(?:build|main)\.vr$)/;

export interface Sources {
  readonly folder: string;
  readonly content: Digest;
  readonly files: readonly ListedFile[];
  /** In a folder that the user edits, and not in the store. */
  readonly isLocal: boolean;
  /** What its `[cog]` takes from a workspace, which no file of its own holds. */
  readonly inherited?: Table;
}

export function sourcesOf(candidate: Candidate, { store, reporter }: Context): Sources {
  if (candidate.local) return localSources(candidate.local, reporter);
  const { checksum } = candidate;
  const entry = checksum && store.read(checksum);
  if (!entry) throw changedSources(false, candidate.folder);
  // An archive must not bring files where the links and the output go.
  const files = entry.record.files.filter(([path]) => !/^target(?:\/|$)/i.test(path));
  return { folder: entry.tree, content: entry.record.content, files, isLocal: false };
}

/**
 * Each file with its `path` in the mounted archive. The compiler loads only `src/`, so modules that
 * a cog keeps at its top level are moved there.
 */
export function mountedFiles({ files }: Sources): (ArchiveFile & { readonly own: string })[] {
  const hasSrc = files.some(([path]) => isLoadedSource(path));
  return files.flatMap(([own, size, sha256]) => {
    const isMoved = !hasSrc && own.endsWith(".vr") && !NO_MODULE.test(own);
    return isManifestName(own) ? [] : { path: isMoved ? `src/${own}` : own, own, size, sha256 };
  });
}

/** Makes a writable copy in `destination`. Hashes are checked, or an edit could be cached under the old key. */
export function copySources(sources: Sources, destination: string): Sources {
  for (const [path, , sha256] of sources.files) {
    const source = join(sources.folder, path);
    const copied = ifExists(() => copyFile(source, destination, path, 0o644));
    if (copied?.[2] !== sha256) throw changedSources(sources.isLocal, source);
  }
  return { ...sources, folder: destination };
}

/** The files that would ship, and every source. A path that `pack` would refuse is only a warning. */
function localSources(
  { path: manifestPath, folder, manifest: { cog }, inherited }: LocalCog,
  reporter: Reporter,
): Sources {
  const { name } = cog;
  try {
    const { files: selected, refused } = selectReadable({ folder, cog });
    const loaded = loadedSourcesIn(folder);
    // A link out of the cog cannot ship, but the compiler follows it.
    const isLoaded = (path: string): boolean =>
      loaded.some((source) => `${source}/`.startsWith(`${path}/`));
    const left = refused.flatMap(({ path, kind, message }) =>
      kind === "outside-link" && isLoaded(path) ? [] : message,
    );
    if (left.length > 0) {
      const heading = `\`${name}\` is built without ${count(left.length, "path")} that \`cog pack\` would refuse`;
      reporter.warn([heading, ...firstOf(left)].join("\n  "));
    }
    const paths = [
      ...new Set([basename(manifestPath), ...selected.map(({ path }) => path), ...loaded]),
    ];
    const files = paths.map((path) => listFile(path, join(folder, path)));
    const hashed = files.map(([path, , sha256]) => ({ path, sha256 }));
    // No file has the empty path.
    if (Object.keys(inherited).length > 0)
      hashed.push({ path: "", sha256: sha256Hex(stringify(inherited)) });
    return { folder, content: contentDigest(hashed), files, isLocal: true, inherited };
  } catch (error) {
    throw inContext(error, `cannot read the files of \`${name}\``);
  }
}

export function changedSources(isLocal: boolean, path: string): CogError {
  return isLocal
    ? new CogError("sources-changed", `${path} changed while the build was starting`, {
        hint: "run the command again",
      })
    : new CogError("store-damaged", `${path} is not as it was installed`, {
        hint: "run `cog verify --repair`",
      });
}
