// One commit as a file: a git pack of the commit, its files and its signed tags, with no history.

import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Git } from "./run.ts";
import { tagsOf } from "./signatures.ts";

// With no deltas and no compression, the same objects give the same bytes, and the repository that
// holds the file can compress it against its earlier versions.
const PLAIN = ["--window=0", "--depth=0", "--compression=0", "--no-reuse-object", "--threads=1"];

export async function packCommit(git: Git, commit: string): Promise<Buffer> {
  const ids = [commit, ...(await objectsOf(git, commit))];
  for (const tag of await tagsOf(git, commit))
    if ((await git.output(["cat-file", "tag", tag])).includes("\n-----BEGIN ")) ids.push(tag);
  return git.output(["pack-objects", "--quiet", "--stdout", ...PLAIN], {
    input: `${ids.sort().join("\n")}\n`,
    maxBytes: LIMITS.unpackedBytes,
  });
}

/** Makes `git` a new repository of the pack's objects. Git hashes each, so the commit's id vouches for its files. */
export async function unpackCommit(git: Git, file: string, commit: string): Promise<void> {
  await git.output(["init", "--bare", "--quiet", "--template="]);
  const packs = join(git.folder, "objects/pack");
  mkdirSync(packs, { recursive: true });
  copyFileSync(file, join(packs, "commit.pack"));
  try {
    await git.output(["index-pack", join(packs, "commit.pack")]);
    await objectsOf(git, commit);
  } catch (error) {
    if (!(error instanceof CogError) || error.code !== "git-failed") throw error;
    throw new CogError("invalid-pack", `it does not hold the whole of commit ${commit}`);
  }
  const listing = ["cat-file", "--batch-all-objects", "--batch-check=%(objecttype) %(objectname)"];
  const tags = (await git.lines(listing)).flatMap((line) => /^tag (\w+)$/.exec(line)?.[1] ?? []);
  const input = [commit, ...tags].map((id) => `update refs/kept/${id} ${id}\n`).join("");
  await git.output(["update-ref", "--stdin"], { input });
}

/** Fails if one is missing. */
function objectsOf(git: Git, commit: string): Promise<string[]> {
  return git.lines(["rev-list", "--objects", "--no-object-names", `${commit}^{tree}`]);
}
