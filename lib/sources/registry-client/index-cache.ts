import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import {
  handOverAtExit,
  ifAllowed,
  makeFolder,
  markOf,
  writeAtomic,
} from "../../base/files/index.ts";
import type { NameKey } from "../../formats/names.ts";
import { type CogIndex, CogIndexSchema } from "../../formats/protocol/index.ts";
import { isDigest, sha256Hex } from "../../formats/signing/index.ts";
import { isLaterLeaf, type SeenLeaf } from "./log/seen-leaf.ts";
import { parseReply } from "./replies.ts";

export interface CachedIndex {
  readonly etag: string;
  readonly index: CogIndex;
  readonly json: string;
  readonly leaf: SeenLeaf | undefined;
}

/**
 * The last index entries seen of one registry, for revalidation and `--offline`. A file is a line
 * with its ETag and its leaf in the log, and then the reply. One that cannot be read or written only costs a download.
 */
export class IndexCache {
  readonly #folder: string;
  readonly #seen = new Map<NameKey, CachedIndex | undefined>();
  readonly #marks = new Map<NameKey, string>();
  readonly #unwritten = new Map<NameKey, string>();
  #isFlushDue = false;

  constructor(home: string, url: string) {
    this.#folder = join(home, "cache/cog-v1/index", sha256Hex(url).slice(0, 32));
  }

  pathOf(name: NameKey): string {
    return `${this.#folder}/${name}`;
  }

  /** The newest entry that this run knows of. */
  read(name: NameKey): CachedIndex | undefined {
    if (!this.#seen.has(name))
      this.#seen.set(name, this.markOf(name) ? this.#load(name) : undefined);
    return this.#seen.get(name);
  }

  /** The state of the file that holds what `read` returns; `undefined` if that could not be written. */
  markOf(name: NameKey): string | undefined {
    if (this.#unwritten.has(name)) this.#flush();
    if (this.#unwritten.has(name)) return undefined;
    if (!this.#marks.has(name)) this.#marks.set(name, markOf(this.pathOf(name), "portable"));
    return this.#marks.get(name);
  }

  /** The files are written a little later, once the requests that follow are on their way. */
  write(name: NameKey, cached: CachedIndex): void {
    const { etag, json, leaf } = cached;
    const heading = leaf ? [etag, leaf.log, leaf.position, leaf.digest].join("\t") : etag;
    if (!this.#isFlushDue) setImmediate(() => this.#flush());
    this.#isFlushDue = true;
    this.#seen.set(name, cached);
    this.#unwritten.set(name, `${heading}\n${json}`);
  }

  #load(name: NameKey): CachedIndex | undefined {
    try {
      const stored = parseFile(readFileSync(this.pathOf(name), "utf8"));
      return { ...stored, index: parseReply("the cache", CogIndexSchema, stored.json) };
    } catch (error) {
      if (error instanceof CogError || systemCode(error)) return undefined;
      throw error;
    }
  }

  #flush(): void {
    this.#isFlushDue = false;
    ifAllowed(() => {
      makeFolder(this.#folder);
      handOverAtExit(this.#folder);
      for (const [name, text] of this.#unwritten) {
        const path = this.pathOf(name);
        const exists = existsSync(path);
        // Another command may have stored a later entry meanwhile.
        const isOutdated =
          exists &&
          isLaterLeaf(parseFile(readFileSync(path, "utf8")).leaf, this.#seen.get(name)?.leaf);
        // To a reader, half of a new file is the same as none.
        if (!exists) writeFileSync(path, text);
        else if (!isOutdated) writeAtomic(path, text, { disposable: true });
        this.#marks.set(name, isOutdated ? "outdated" : markOf(path, "portable"));
        this.#unwritten.delete(name);
      }
    });
  }
}

function parseFile(text: string): Omit<CachedIndex, "index"> {
  const split = text.indexOf("\n");
  const [etag = "", log = "", position, digest] = text.slice(0, split).split("\t");
  const leaf = isDigest(digest) ? { log, position: Number(position), digest } : undefined;
  return { etag, json: text.slice(split + 1), leaf };
}
