// The compiler mounts only locked archives in its cache, so this finds or makes one for each dependency.

import { join } from "node:path";
import {
  cacheArchive,
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
  isCacheWritable,
} from "../store/compiler-cache/index.ts";
import type { Context } from "../sources/context.ts";
import { ifAllowed } from "../base/files/index.ts";
import type { Environment } from "../project/home/index.ts";
import { isLoadedSource } from "../archive/loader/index.ts";
import { isToolchainCog } from "../formats/names.ts";
import type { Candidate } from "../sources/index.ts";
import { type ArchiveFacts, archiveFactsOf, mountableOf } from "./plain.ts";
import { repack, type RepackPlace } from "./repack.ts";
import { mountedFiles, type Sources } from "./sources.ts";

export interface Mount extends CachedArchive {
  /** Where the user finds the cog. */
  readonly folder: string;
  /** The path there of each source that the compiler loads, by its path in the archive. */
  readonly sources: ReadonlyMap<string, string>;
}

interface MountChoice {
  readonly candidate: Candidate;
  readonly sources: Sources;
  readonly loaded: Mount["sources"];
  readonly facts: ArchiveFacts | undefined;
  published?: CachedArchive | undefined;
  repacked?: Promise<CachedArchive>;
}

export class Mounts {
  /** What the compiler needs in its environment to find the archives. */
  readonly env: Environment;
  readonly #context: Context;
  readonly #place: RepackPlace;
  readonly #sourcesOf: (candidate: Candidate) => Sources;
  readonly #choices = new Map<string, MountChoice>();

  /** `fallback` is used as the cache folder if the compiler's is read-only. */
  constructor(
    context: Context,
    root: string,
    fallback: string,
    sourcesOf: (candidate: Candidate) => Sources,
  ) {
    const shared = compilerCacheFolder(context.home.env);
    const isWritable = isCacheWritable(shared);
    const cache = isWritable ? shared : join(fallback, "verum/cogs");
    this.env = isWritable ? {} : { XDG_CACHE_HOME: fallback };
    this.#context = context;
    this.#place = { cache, root, store: context.store.folder, reporter: context.reporter };
    this.#sourcesOf = sourcesOf;
  }

  /** A cog with no source is left out, since the compiler would refuse it. */
  async of(candidates: readonly Candidate[]): Promise<Mount[]> {
    const choices = candidates.map((candidate) => this.#choice(candidate)).filter(isMountable);
    const names = new Set(choices.map(({ candidate }) => candidate.name));
    const mounts: Mount[] = [];
    for (const choice of choices) {
      const { candidate, sources, loaded, facts } = choice;
      const isAccepted =
        facts?.refusals.length === 0 && facts.needs.every((name) => names.has(name));
      const published = isAccepted ? (choice.published ??= this.#published(candidate)) : undefined;
      const archive =
        published ?? (await (choice.repacked ??= repack(candidate, sources, this.#place)));
      mounts.push({ ...archive, folder: candidate.folder, sources: loaded });
    }
    return mounts;
  }

  #choice(candidate: Candidate): MountChoice {
    let choice = this.#choices.get(candidate.name);
    if (choice === undefined) {
      const sources = this.#sourcesOf(candidate);
      const loaded = new Map(
        mountedFiles(sources).flatMap(({ path, own }) =>
          isLoadedSource(path) ? [[path, own] as const] : [],
        ),
      );
      choice = {
        candidate,
        sources,
        loaded,
        facts: archiveFactsOf(mountableOf(candidate), this.#context.store),
      };
      this.#choices.set(candidate.name, choice);
    }
    return choice;
  }

  /** Puts the published archive into the cache. `undefined` if there is none, or it cannot be written. */
  #published({ name, version, archive }: Candidate): CachedArchive | undefined {
    if (archive === undefined) return undefined;
    const { checksum } = archive;
    const path = cachedArchivePath(this.#place.cache, { name, version });
    const cached = ifAllowed(() =>
      cacheArchive(path, this.#context.store.archiveFile(checksum), checksum),
    );
    return cached && { name, version, checksum };
  }
}

/** A path to `core` with no `src/` is a checkout of the standard library, which the compiler has built in. */
function isMountable({ candidate, loaded }: MountChoice): boolean {
  const isBuiltIn =
    isToolchainCog(candidate.name) && [...loaded].every(([path, own]) => path !== own);
  return loaded.size > 0 && !isBuiltIn;
}
