import { setTimeout as sleep } from "node:timers/promises";
import type { Blobs } from "./blobs.ts";
import { unavailable } from "./outage.ts";
import type { BlobClaims } from "./maintenance.ts";

const WAIT_MS = 10_000;
const POLL_MS = 50;

/**
 * Claims each blob before it is put. A fresh `modified` is not enough: a clean-up that has just
 * judged an old orphan would remove it after it was put again.
 */
export function claimedBlobs(blobs: Blobs, claims: BlobClaims): Blobs {
  return {
    ...blobs,
    async put(checksum, file) {
      const deadline = Date.now() + WAIT_MS;
      while (!(await claims.forStoring(checksum))) {
        if (Date.now() > deadline)
          throw unavailable("archive store", `a clean-up is still removing ${checksum}`);
        await sleep(POLL_MS);
      }
      await blobs.put(checksum, file);
    },
  };
}
