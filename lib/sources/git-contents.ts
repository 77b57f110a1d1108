// The files of one git cog, as the store holds them and the lock's digest covers them.

import { createHash } from "node:crypto";
import { contentDigest } from "../archive/index.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { isLfsPointer } from "../base/files/index.ts";
import { excerpt, firstOf } from "../base/text/index.ts";
import { isManifestName } from "../formats/manifest/index.ts";
import type { Digest } from "../formats/signing/index.ts";
import type { LocalCog } from "../project/index.ts";
import { checkTree, type TreeFile } from "../store/index.ts";
import type { CommitCogs } from "./git-cogs.ts";
import { standaloneManifest, withRootDefaultFeatures } from "./git-manifest.ts";
import {
  blobReader,
  type Checkout,
  type Enter,
  type Listing,
  type Repository,
  Submodules,
} from "./git/index.ts";
import type { TrustPolicy } from "./trust/index.ts";

type Warn = (message: string) => void;

interface Wanted {
  readonly name: string;
  /** The lock's digest for this commit, if it has one. */
  readonly checksum: Digest | undefined;
  /** Whether the user asked to update the cog, which lets its digest take in submodules. */
  readonly isUpdating?: boolean;
  readonly trust?: TrustPolicy;
  /** The next step if no cog has a name like `name`. */
  readonly whenAbsent?: string | undefined;
  readonly warn?: Warn;
}

interface GitCog {
  readonly cog: LocalCog;
  /** The repository or submodule that has its manifest. */
  readonly owner: Checkout;
  readonly files: readonly TreeFile[];
  /** Those that must be at hand to read the cog again. */
  readonly submodules: readonly Checkout[];
  /** In an update: the lock's digest, if it is that of an older form of `files`. */
  readonly outdated?: Digest | undefined;
}

/**
 * The digests of cog 0.1.0 leave out submodules and a member's own `default-features`. A lock with such
 * a digest gets those same files, until the cog is updated.
 */
export async function readGitCog(
  cogs: CommitCogs,
  repository: Repository,
  { name, checksum, isUpdating, trust, whenAbsent, warn }: Wanted,
): Promise<GitCog> {
  const submodules = new Submodules(repository, cogs.snapshot, (url) => {
    if (trust) refuseBlockedSubmodule(trust, name, url);
  });
  const enter: Enter = (link) => submodules.enter(link);
  const { cog, owner } = await cogs.find(name, enter, whenAbsent);
  const searched = submodules.entered;
  const result = async (
    listing: Listing,
    needed: readonly Checkout[],
    form = cog,
  ): Promise<GitCog> => {
    for (const warning of listing.warnings) warn?.(warning);
    return { cog: form, owner, files: await treeOf(form, listing, warn), submodules: needed };
  };

  const bare = await cogs.filesOf(cog, (link) => {
    submodules.expect(link);
    return Promise.resolve(`the lock's digest does not cover it; \`cog update ${name}\` adds it`);
  });
  const older = withRootDefaultFeatures(cog) ?? cog;
  const isLockedOlder = async (): Promise<boolean> =>
    checksum !== undefined && (await treeDigest(await treeOf(older, bare))) === checksum;
  let whole: Listing;
  try {
    whole = await cogs.filesOf(cog, enter);
  } catch (error) {
    if (error instanceof CogError && !isUpdating && (await isLockedOlder()))
      return result(bare, searched, older);
    throw error;
  }
  const hasOlder = older !== cog || bare.files.length !== whole.files.length;
  if (!hasOlder || !(await isLockedOlder())) return result(whole, submodules.entered);
  if (!isUpdating) return result(bare, searched, older);
  return { ...(await result(whole, submodules.entered)), outdated: checksum };
}

/** Only a block applies to a submodule: a signature on the commit that records it covers its files. */
export function refuseBlockedSubmodule(trust: TrustPolicy, name: string, url: string): void {
  try {
    trust.refuseBlocked(name, { kind: "git", url, reference: { kind: "default" } });
  } catch (error) {
    throw inContext(error, `the submodule at ${url} is blocked`);
  }
}

/** The address that the store would give these files. */
export async function treeDigest(files: readonly TreeFile[]): Promise<Digest> {
  checkTree(files);
  const hashed = [];
  for (const file of files) {
    const hash = createHash("sha256");
    for await (const chunk of file.read()) hash.update(chunk);
    hashed.push({ path: file.path, sha256: hash.digest("hex") });
  }
  return contentDigest(hashed);
}

async function treeOf(cog: LocalCog, { files }: Listing, warn?: Warn): Promise<TreeFile[]> {
  const read = blobReader(files);
  const manifest = await standaloneManifest(cog);
  const pointers: string[] = [];
  return files.map((file) => {
    const replaced = isManifestName(file.path) ? manifest : undefined;
    return {
      path: file.path,
      size: replaced?.length ?? file.size,
      async *read() {
        const bytes = replaced ?? (await read(file));
        if (isLfsPointer(bytes)) pointers.push(`\`${excerpt(file.path, 200)}\``);
        if (file === files.at(-1) && pointers.length > 0)
          warn?.(
            `these are Git LFS pointers, and cog does not fetch the files that they stand for: ${firstOf(pointers).join(", ")}`,
          );
        yield bytes;
      },
    };
  });
}
