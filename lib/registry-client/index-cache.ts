import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CogError, systemCode } from "../errors/index.ts";
import { ifExists, writeAtomic } from "../files/index.ts";
import type { NameKey } from "../names/index.ts";
import { type CogIndex, CogIndexSchema } from "../protocol/index.ts";
import { sha256Hex } from "../signing/index.ts";
import { parseReply } from "./replies.ts";

// No cog can have this name.
const YANKS_FOLDER = ".yanks";

export interface CachedIndex {
  readonly etag: string;
  readonly index: CogIndex;
}

/**
 * The last index entries seen of one registry, for revalidation and `--offline`. A file is its ETag,
 * a line feed and the reply. One that cannot be read or written only costs a download.
 */
export class IndexCache {
  readonly #folder: string;
  #withYanks: ReadonlySet<string> | undefined;
  readonly #seen = new Map<NameKey, CachedIndex | undefined>();

  constructor(home: string, url: string) {
    this.#folder = join(home, "cache/cog-v1/index", sha256Hex(url).slice(0, 32));
  }

  /** The entry as it was when this run first looked. */
  read(name: NameKey): CachedIndex | undefined {
    if (!this.#seen.has(name)) this.#seen.set(name, this.#load(name));
    return this.#seen.get(name);
  }

  #load(name: NameKey): CachedIndex | undefined {
    try {
      const text = readFileSync(join(this.#folder, name), "utf8");
      const split = text.indexOf("\n");
      return {
        etag: text.slice(0, split),
        index: parseReply("the cache", CogIndexSchema, text.slice(split)),
      };
    } catch (error) {
      if (error instanceof CogError || systemCode(error)) return undefined;
      throw error;
    }
  }

  /** Whether the cog was last seen with a yanked release. It costs one listing for all cogs together. */
  hasYanks(name: NameKey): boolean {
    this.#withYanks ??= new Set(ifExists(() => readdirSync(join(this.#folder, YANKS_FOLDER))));
    return this.#withYanks.has(name);
  }

  write(name: NameKey, { etag, index }: CachedIndex, json: string): void {
    try {
      writeAtomic(join(this.#folder, name), `${etag}\n${json}`, { disposable: true });
      const marker = join(this.#folder, YANKS_FOLDER, name);
      if (index.versions.some(({ yanked }) => yanked))
        writeAtomic(marker, "", { disposable: true });
    } catch (error) {
      if (!systemCode(error)) throw error;
    }
  }
}
