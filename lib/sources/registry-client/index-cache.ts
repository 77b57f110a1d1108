import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { ifExists, writeAtomic } from "../../base/files/index.ts";
import type { NameKey } from "../../formats/names.ts";
import { type CogIndex, CogIndexSchema } from "../../formats/protocol/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { parseReply } from "./replies.ts";

// No cog can have this name.
const YANKS_FOLDER = ".yanks";

interface CachedIndex {
  readonly etag: string;
  readonly index: CogIndex;
}

/**
 * The last index entries seen of one registry, for revalidation and `--offline`. A file is its ETag,
 * a line feed and the reply. One that cannot be read or written only costs a download.
 */
export class IndexCache {
  readonly #folder: string;
  #names: ReadonlySet<string> | undefined;
  #withYanks: ReadonlySet<string> | undefined;
  readonly #seen = new Map<NameKey, CachedIndex | undefined>();
  readonly #unwritten = new Map<NameKey, { readonly text: string; readonly hasYanks: boolean }>();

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
      this.#names ??= new Set(ifExists(() => readdirSync(this.#folder)));
      if (!this.#names.has(name)) return undefined;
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
    this.#withYanks ??= new Set(ifExists(() => readdirSync(this.yanksFolder)));
    return this.#withYanks.has(name);
  }

  get yanksFolder(): string {
    return join(this.#folder, YANKS_FOLDER);
  }

  /** The files are written a little later, once the requests that follow are on their way. */
  write(name: NameKey, { etag, index }: CachedIndex, json: string): void {
    if (this.#unwritten.size === 0) setImmediate(() => this.#flush());
    const hasYanks = index.versions.some(({ yanked }) => yanked);
    this.#unwritten.set(name, { text: `${etag}\n${json}`, hasYanks });
  }

  #flush(): void {
    try {
      mkdirSync(this.#folder, { recursive: true });
      for (const [name, { text, hasYanks }] of this.#unwritten) {
        const path = `${this.#folder}/${name}`;
        // To a reader, half of a new file is the same as none.
        if (this.#names?.has(name) === false) writeFileSync(path, text);
        else writeAtomic(path, text, { disposable: true });
        if (hasYanks) writeAtomic(join(this.yanksFolder, name), "", { disposable: true });
      }
    } catch (error) {
      if (!systemCode(error)) throw error;
    } finally {
      this.#unwritten.clear();
    }
  }
}
