// The compiler mounts only locked archives in its cache, so this finds or makes one for each dependency.

import { join } from "node:path";
import {
  cacheArchive,
  type CachedArchive,
  cachedArchivePath,
  compilerCacheFolder,
  isCacheWritable,
} from "../compiler-cache/index.ts";
import type { Context } from "../context/index.ts";
import { ifAllowed } from "../files/index.ts";
import type { Environment } from "../home/index.ts";
import { isLoadedSource } from "../loader/index.ts";
import { isToolchainCog } from "../names/index.ts";
import type { Offer } from "../sources/index.ts";
import { type ArchiveFacts, archiveFactsOf, mountableOf } from "./plain.ts";
import { repack, type RepackPlace } from "./repack.ts";
import { mountedFiles, type Sources } from "./sources.ts";

export interface Mount extends CachedArchive {
  /** Where the user finds the cog. */
  readonly folder: string;
  /** The path there of each source that the compiler loads, by its path in the archive. */
  readonly sources: ReadonlyMap<string, string>;
}

interface Candidate {
  readonly offer: Offer;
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
  readonly #sourcesOf: (offer: Offer) => Sources;
  readonly #candidates = new Map<string, Candidate>();

  /** `spare` is a folder that stands in for a cache which cannot be written to. */
  constructor(context: Context, root: string, spare: string, sourcesOf: (offer: Offer) => Sources) {
    const shared = compilerCacheFolder(context.home.env);
    const isWritable = isCacheWritable(shared);
    const cache = isWritable ? shared : join(spare, "verum/cogs");
    this.env = isWritable ? {} : { XDG_CACHE_HOME: spare };
    this.#context = context;
    this.#place = { cache, root, store: context.store.folder, reporter: context.reporter };
    this.#sourcesOf = sourcesOf;
  }

  /** A cog with no source is left out, since the compiler would refuse it. */
  async of(offers: readonly Offer[]): Promise<Mount[]> {
    const candidates = offers.map((offer) => this.#candidate(offer)).filter(isMountable);
    const names = new Set(candidates.map(({ offer }) => offer.name));
    const mounts: Mount[] = [];
    for (const candidate of candidates) {
      const { offer, sources, loaded, facts } = candidate;
      const isAccepted =
        facts?.refusals.length === 0 && facts.needs.every((name) => names.has(name));
      const published = isAccepted ? (candidate.published ??= this.#published(offer)) : undefined;
      const archive =
        published ?? (await (candidate.repacked ??= repack(offer, sources, this.#place)));
      mounts.push({ ...archive, folder: offer.folder, sources: loaded });
    }
    return mounts;
  }

  #candidate(offer: Offer): Candidate {
    let candidate = this.#candidates.get(offer.name);
    if (candidate === undefined) {
      const sources = this.#sourcesOf(offer);
      const loaded = new Map(
        mountedFiles(sources).flatMap(({ path, own }) =>
          isLoadedSource(path) ? [[path, own] as const] : [],
        ),
      );
      candidate = {
        offer,
        sources,
        loaded,
        facts: archiveFactsOf(mountableOf(offer), this.#context.store),
      };
      this.#candidates.set(offer.name, candidate);
    }
    return candidate;
  }

  /** `undefined` also if its place in the cache cannot be written to. */
  #published({ name, version, archive }: Offer): CachedArchive | undefined {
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
function isMountable({ offer, loaded }: Candidate): boolean {
  const isBuiltIn = isToolchainCog(offer.name) && [...loaded].every(([path, own]) => path !== own);
  return loaded.size > 0 && !isBuiltIn;
}
