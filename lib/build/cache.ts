// The store's `builds/`: each output once, under its key.

import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { makeFolder, removeTree, renamePath } from "../base/files/index.ts";
import { exclusively } from "../base/tasks/index.ts";
import { damagedFiles } from "./output.ts";

// Keys that start alike share a lock, so that its folder never has to be removed.
const LOCK_DIGITS = 3;

export class BuildCache {
  readonly #store: string;
  readonly #intact = new Set<string>();
  readonly #linked: ReadonlySet<string>;

  /** The builds in `linked` were hashed when the project first linked them, so only their sizes are checked. */
  constructor(store: string, linked: Iterable<string>) {
    this.#store = store;
    this.#linked = new Set(linked);
  }

  folder(key: string): string {
    return join(this.#store, "builds", key);
  }

  /** Whether the build is present and intact. Takes no lock and writes nothing. */
  has(key: string): boolean {
    if (this.#intact.has(key)) return true;
    const folder = this.folder(key);
    if (damagedFiles(folder, this.#linked.has(folder) ? "sizes" : "hashes").length > 0)
      return false;
    this.#intact.add(key);
    return true;
  }

  /** Holds the key's lock and, if the build is still missing, stores the folder that `make` returns. */
  async ensure(
    key: string,
    stop: AbortSignal,
    onWait: () => void,
    make: () => Promise<string | undefined>,
  ): Promise<void> {
    const lock = join(this.#store, "locks", key.slice(0, LOCK_DIGITS));
    makeFolder(lock);
    const work = async (): Promise<void> => {
      const sealed = this.has(key) ? undefined : await make();
      if (sealed) this.#moveIn(key, sealed);
    };
    await exclusively(lock, onWait, work, stop);
  }

  #moveIn(key: string, sealed: string): void {
    const folder = this.folder(key);
    makeFolder(dirname(folder));
    // The lock does not reach into other containers, so one of them may have won meanwhile.
    if (fs.existsSync(folder) && !this.has(key)) removeTree(folder);
    try {
      renamePath(sealed, folder);
      this.#intact.add(key);
    } catch (error) {
      if (!this.has(key)) throw error;
    }
  }
}
