// One commit as a file: a git pack of the commit, its files, its signed tags and the commits and
// files of the submodules that its cogs need, with no history.

import { copyFileSync, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Checkout } from "./blobs.ts";
import { formatOf, type Git } from "./run.ts";
import { tagsOf } from "./signatures.ts";

// With no deltas and no compression, the same objects give the same bytes, and the repository that
// holds the file can compress it against its earlier versions.
const PLAIN = ["--window=0", "--depth=0", "--compression=0", "--no-reuse-object", "--threads=1"];

export async function packCommit(
  git: Git,
  commit: string,
  submodules: readonly Checkout[],
): Promise<Buffer> {
  const ids = new Set<string>();
  for (const part of [{ git, commit }, ...submodules])
    for (const id of [part.commit, ...(await objectsOf(part.git, [part.commit]))]) ids.add(id);
  for (const tag of await tagsOf(git, commit))
    if ((await git.output(["cat-file", "tag", tag])).includes("\n-----BEGIN ")) ids.add(tag);
  // Quoted, since a path may hold the delimiter.
  const others = new Set(
    submodules.map((part) => JSON.stringify(join(part.git.folder, "objects"))),
  );
  return git.output(["pack-objects", "--quiet", "--stdout", ...PLAIN], {
    input: `${[...ids].sort().join("\n")}\n`,
    maxBytes: LIMITS.unpackedBytes,
    env: { GIT_ALTERNATE_OBJECT_DIRECTORIES: [...others].join(delimiter) },
  });
}

/** Makes `git` a new repository of the pack's objects. Git hashes each, so the commit's id vouches for its files. */
export async function unpackCommit(git: Git, file: string, commit: string): Promise<void> {
  await git.create(formatOf(commit));
  const packs = join(git.folder, "objects/pack");
  mkdirSync(packs, { recursive: true });
  copyFileSync(file, join(packs, "commit.pack"));
  try {
    await git.output(["index-pack", join(packs, "commit.pack")]);
    const listing = await git.lines(["cat-file", "--batch-all-objects", "--batch-check"]);
    const idsOf = (type: string): string[] =>
      listing.flatMap((line) => (line.includes(` ${type} `) ? line.split(" ", 1) : []));
    const commits = [...new Set([commit, ...idsOf("commit")])];
    await objectsOf(git, commits);
    const input = [...commits, ...idsOf("tag")].map((id) => `update refs/kept/${id} ${id}\n`);
    await git.output(["update-ref", "--stdin"], { input: input.join("") });
  } catch (error) {
    if (!(error instanceof CogError) || error.code !== "git-failed") throw error;
    throw new CogError("invalid-pack", `it does not hold the whole of commit ${commit}`);
  }
}

/** Fails if one is missing. */
function objectsOf(git: Git, commits: readonly string[]): Promise<string[]> {
  const input = commits.map((commit) => `${commit}^{tree}\n`).join("");
  return git.lines(["rev-list", "--objects", "--no-object-names", "--stdin"], { input });
}
