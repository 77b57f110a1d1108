import type { Digest } from "../../../lib/formats/signing/index.ts";
import { type BlobClaims, REMOVAL_MS, STORING_MS } from "../maintenance.ts";
import type { Database } from "./tables.ts";
import { now } from "./writes.ts";

export function sqlBlobClaims(db: Database): BlobClaims {
  const claims = db.deleteFrom("blob_claims");
  return {
    forStoring: (checksum) => claim(db, checksum, false),
    forRemoval: (checksum) => claim(db, checksum, true),
    async endRemoval(checksum) {
      await claims.where("checksum", "=", checksum).where("is_removal", "=", 1).execute();
    },
    async forgetExpired() {
      await claims.where("expires_at", "<", now()).execute();
    },
  };
}

/** One statement, so that exactly one of two concurrent callers wins. A claim to store is shared. */
async function claim(db: Database, checksum: Digest, isRemoval: boolean): Promise<boolean> {
  const expiry = new Date(Date.now() + (isRemoval ? REMOVAL_MS : STORING_MS));
  const terms = { is_removal: Number(isRemoval), expires_at: expiry.toISOString() };
  const { numInsertedOrUpdatedRows } = await db
    .insertInto("blob_claims")
    .values({ checksum, ...terms })
    .onConflict((conflict) =>
      conflict
        .column("checksum")
        .doUpdateSet(terms)
        .where((eb) => {
          const expired = eb("blob_claims.expires_at", "<", now());
          return isRemoval ? expired : expired.or("blob_claims.is_removal", "=", 0);
        }),
    )
    .executeTakeFirstOrThrow();
  return numInsertedOrUpdatedRows === 1n;
}
