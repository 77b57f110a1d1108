import type { Home } from "../../project/home/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { unpackCommit } from "./bundle.ts";
import { Repository } from "./repository.ts";
import { Git } from "./run.ts";

interface PackedCommit {
  readonly url: string;
  readonly commit: string;
  /** From `Repository.pack`. */
  readonly file: string;
}

/** A repository in the new `folder`, apart from the cache, that has only what the pack holds and never fetches. */
export async function openPacked(
  { home, reporter }: { readonly home: Home; readonly reporter: Reporter },
  { url, commit, file }: PackedCommit,
  folder: string,
): Promise<Repository> {
  const git = new Git(folder, home.env);
  await unpackCommit(git, file, commit);
  const openSubmodule = (): Promise<Git> => Promise.resolve(git);
  return new Repository(git, url, { reporter, offline: true, openSubmodule });
}
