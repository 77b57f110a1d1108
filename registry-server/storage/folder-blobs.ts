import { readdirSync, readFileSync, statSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import {
  ifExists,
  makeFolder,
  renamePathAsync,
  retryingAsync,
  syncFolder,
} from "../../lib/base/files/index.ts";
import { type Digest, digestHex, isDigest, toDigest } from "../../lib/formats/signing/index.ts";
import { type Blobs, checkWhole } from "./blobs.ts";

/** Keeps `<root>/<first two digits>/<hex>`. Files to put must be on the same file system. */
export function folderBlobs(root: string): Blobs {
  const pathOf = (checksum: Digest): string =>
    join(root, digestHex(checksum).slice(0, 2), digestHex(checksum));
  return {
    async put(checksum, file) {
      const path = pathOf(checksum);
      await touchAndSync(file);
      makeFolder(dirname(path));
      await renamePathAsync(file, path);
      // A concurrent upload may have made these folders and not yet flushed them.
      for (const folder of [dirname(path), root, dirname(root)]) syncFolder(folder);
    },
    async read(checksum, range) {
      return (await open(pathOf(checksum))).createReadStream(range);
    },
    // Handing a small read to the thread pool takes longer than doing it.
    readSmall: async (checksum, size) => checkWhole(readFileSync(pathOf(checksum)), checksum, size),
    size: async (checksum) => ifExists(() => statSync(pathOf(checksum)))?.size,
    async *list() {
      for (const folder of ifExists(() => readdirSync(root, { withFileTypes: true })) ?? []) {
        if (!folder.isDirectory()) continue;
        for (const name of readdirSync(join(root, folder.name))) {
          const checksum = toDigest(name);
          if (!isDigest(checksum) || name.slice(0, 2) !== folder.name) continue;
          const stats = ifExists(() => statSync(pathOf(checksum)));
          if (stats?.isFile()) yield { checksum, size: stats.size, modified: stats.mtime };
        }
      }
    },
    remove: (checksum) => retryingAsync(() => rm(pathOf(checksum), { force: true })),
  };
}

async function touchAndSync(path: string): Promise<void> {
  const file = await open(path, "r+");
  try {
    await file.utimes(new Date(), new Date());
    await file.sync();
  } finally {
    await file.close();
  }
}
