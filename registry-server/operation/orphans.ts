import type { Digest } from "../../lib/formats/signing/index.ts";
import { type Archive, type Storage, STORING_MS } from "../storage/index.ts";

/** Returns the orphans that it removed, or would remove. */
export async function removeOrphans(storage: Storage, dryRun: boolean): Promise<Archive[]> {
  const { metadata, blobs } = storage;
  const needed = new Set(
    (await metadata.maintenance.referencedBlobs()).map((blob) => blob.checksum),
  );
  const orphans: Archive[] = [];
  for await (const { checksum, size, modified } of blobs.list()) {
    if (needed.has(checksum) || Date.now() - modified.getTime() < STORING_MS) continue;
    if (dryRun || (await removeIfOrphan(storage, checksum))) orphans.push({ checksum, size });
  }
  if (!dryRun) await metadata.blobClaims.forgetExpired();
  return orphans;
}

/** With the claim, a publish has either committed already or waits to put its bytes. */
async function removeIfOrphan({ metadata, blobs }: Storage, checksum: Digest): Promise<boolean> {
  if (!(await metadata.blobClaims.forRemoval(checksum))) return false;
  const isOrphan = (await metadata.maintenance.referencedBlobs(checksum)).length === 0;
  if (isOrphan) await blobs.remove(checksum);
  // Not after a failure: the store may still execute a removal that timed out.
  await metadata.blobClaims.endRemoval(checksum);
  return isOrphan;
}
