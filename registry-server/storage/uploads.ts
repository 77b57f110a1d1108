import { randomUUID } from "node:crypto";
import { readdirSync, rmSync, statSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ifExists, makeFolder } from "../../lib/base/files/index.ts";

export const STALE_UPLOAD_MS = 60 * 60 * 1000;

/** Local files for archives that are still being received and checked. */
export class Uploads {
  readonly #folder: string;
  readonly #isTemporary: boolean;

  /** Without a folder it makes a private, temporary one when it first needs it. */
  constructor(folder?: string) {
    this.#folder = folder ?? join(tmpdir(), `cog-uploads-${randomUUID()}`);
    this.#isTemporary = folder === undefined;
  }

  /** Saves `bytes` in a file that lasts while `use` runs. */
  async hold<T>(bytes: AsyncIterable<Uint8Array>, use: (file: string) => Promise<T>): Promise<T> {
    const file = join(this.#folder, randomUUID());
    makeFolder(this.#folder, this.#isTemporary ? 0o700 : 0o777);
    try {
      await writeFile(file, bytes, { flag: "wx" });
      return await use(file);
    } finally {
      await rm(file, { force: true });
    }
  }

  async close(): Promise<void> {
    if (this.#isTemporary) await rm(this.#folder, { recursive: true, force: true });
  }

  /** Removes what a killed server left. Recent files may be another live server's. */
  sweep(): void {
    for (const name of ifExists(() => readdirSync(this.#folder)) ?? []) {
      const file = join(this.#folder, name);
      const stats = ifExists(() => statSync(file));
      if (stats?.isFile() && Date.now() - stats.mtimeMs > STALE_UPLOAD_MS)
        rmSync(file, { force: true });
    }
  }
}
