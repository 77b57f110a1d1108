import { type ArchiveSource, contentDigest, OWN_FILES } from "../../archive/index.ts";
import { hashFile } from "../../base/files/index.ts";
import type { Release } from "../../formats/protocol/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import type { LocalCog, Project } from "../../project/index.ts";
import type { Context } from "../../sources/context.ts";
import { draftCog } from "../pack/index.ts";

/** Whether packing `cog` would give the content of `release`. It needs no key, and writes nothing. */
export async function isUnchanged(
  { home, registries }: Context,
  { root, members }: Project,
  cog: LocalCog,
  release: Release,
): Promise<boolean> {
  const { manifestText, files, generated } = await draftCog({
    manifestFile: cog,
    root,
    members,
    home,
    registryUrl: (alias) => registries.publishedUrl(alias),
    allowBreaking: release.breaking,
  });
  if (manifestText === undefined || files === undefined) return false;
  const manifests = [OWN_FILES.manifest, OWN_FILES.compilerManifest].map((path) => ({
    path,
    source: Buffer.from(manifestText),
  }));
  return contentDigest([...manifests, ...files, ...generated].map(hashed)) === release.content;
}

function hashed({ path, source }: ArchiveSource): { path: string; sha256: string } {
  const sha256 = source instanceof Uint8Array ? sha256Hex(source) : hashFile(source.file).sha256;
  return { path, sha256 };
}
