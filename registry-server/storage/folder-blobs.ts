import { mkdir, open, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { syncFolder } from "../../lib/files/index.ts";
import { type Digest, digestHex } from "../../lib/signing/index.ts";
import type { Blobs } from "./blobs.ts";

/** Keeps `<root>/<first two digits>/<hex>`. Files to put must be on the same file system. */
export function folderBlobs(root: string): Blobs {
  const pathOf = (checksum: Digest): string =>
    join(root, digestHex(checksum).slice(0, 2), digestHex(checksum));
  return {
    async put(checksum, file) {
      const path = pathOf(checksum);
      await syncFile(file);
      await mkdir(dirname(path), { recursive: true });
      await rename(file, path);
      // A concurrent upload may have made these folders and not yet flushed them.
      for (const folder of [dirname(path), root, dirname(root)]) syncFolder(folder);
    },
    async read(checksum, range) {
      return (await open(pathOf(checksum))).createReadStream(range);
    },
  };
}

async function syncFile(path: string): Promise<void> {
  const file = await open(path, "r+");
  try {
    await file.sync();
  } finally {
    await file.close();
  }
}
