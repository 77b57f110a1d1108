import type { Digest } from "../../../lib/formats/signing/index.ts";
import { ADVISORIES_KEY, type Mirrored, type Pins } from "../distribution.ts";
import { raiseRevision } from "./cogs.ts";
import { logCogs } from "./log-append.ts";
import { mirroredAdvisories, mirroredNames } from "./mirrored-advisories.ts";
import type { Database } from "./tables.ts";
import { insertNew, now } from "./writes.ts";

const PENDING_PAGE = 100;

export function sqlMirrored(db: Database): Mirrored {
  const replies = db.selectFrom("upstream_replies");
  return {
    reply: (key) => replies.select(["body", "etag"]).where("key", "=", key).executeTakeFirst(),
    async claimCheck(key, due) {
      const isDue = replies.select("key").where("checked_at", "<=", due.toISOString());
      // Most reads are not due, and should not wait for the right to write.
      if (!(await isDue.where("key", "=", key).executeTakeFirst())) return false;
      const { numUpdatedRows } = await db
        .updateTable("upstream_replies")
        .set({ checked_at: now() })
        .where("key", "=", key)
        .where("checked_at", "<=", due.toISOString())
        .executeTakeFirstOrThrow();
      return numUpdatedRows === 1n;
    },
    save: (key, { body, etag }, archives) =>
      db.transaction().execute(async (tx) => {
        const row = { body, etag, checked_at: now() };
        await tx
          .insertInto("upstream_replies")
          .values({ key, ...row })
          .onConflict((conflict) => conflict.column("key").doUpdateSet(row))
          .execute();
        for (const { checksum, size } of archives)
          await insertNew(tx, "upstream_blobs", { checksum, size, is_stored: 0 });
        if (key !== ADVISORIES_KEY) await logCogs(tx, [key], body === null ? "withdraw" : "mirror");
      }),
    async forgetArchives(checksums) {
      for (const checksum of checksums)
        await db.deleteFrom("upstream_blobs").where("checksum", "=", checksum).execute();
    },
    async forgetAbsences(due) {
      const absences = db.deleteFrom("upstream_replies").where("body", "is", null);
      await absences.where("checked_at", "<", due.toISOString()).execute();
    },
    names: () => mirroredNames(db),
    advisories: () => mirroredAdvisories(db),
    async archiveSize(checksum) {
      const query = db.selectFrom("upstream_blobs").select("size").where("checksum", "=", checksum);
      return (await query.executeTakeFirst())?.size;
    },
    async claimDownload(checksum, due) {
      const claim = db
        .updateTable("upstream_blobs")
        .set({ claimed_at: now() })
        .where("checksum", "=", checksum)
        .where("claimed_at", "<=", due.toISOString());
      return (await claim.executeTakeFirstOrThrow()).numUpdatedRows === 1n;
    },
    async releaseDownload(checksum) {
      const release = db.updateTable("upstream_blobs").set({ claimed_at: "" });
      await release.where("checksum", "=", checksum).execute();
    },
    storedArchives: () =>
      db
        .selectFrom("upstream_blobs")
        .select(["checksum", "size"])
        .where("is_stored", "=", 1)
        .$narrowType<{ checksum: Digest }>()
        .execute(),
    async isStored(checksum) {
      const query = db.selectFrom("upstream_blobs").select("is_stored");
      return (await query.where("checksum", "=", checksum).executeTakeFirst())?.is_stored === 1;
    },
    async markStored({ checksum, size }) {
      await db
        .insertInto("upstream_blobs")
        .values({ checksum, size, is_stored: 1 })
        .onConflict((conflict) => conflict.column("checksum").doUpdateSet({ is_stored: 1 }))
        .execute();
    },
  };
}

export function sqlPins(db: Database): Pins {
  return {
    pending: (after) =>
      db
        .selectFrom("releases")
        .leftJoin("ipfs_pins", "ipfs_pins.archive", "releases.checksum")
        .select(["cog_key as cog", "checksum", "size"])
        .where("cid", "is", null)
        .where("checksum", ">", after)
        .orderBy("checksum")
        .limit(PENDING_PAGE)
        .$narrowType<{ checksum: Digest }>()
        .execute(),
    record: (cog, archive, cid) =>
      db.transaction().execute(async (tx) => {
        if (!(await insertNew(tx, "ipfs_pins", { archive, cid }))) return;
        await raiseRevision(tx, cog);
        await logCogs(tx, [cog], `pin ${cid}`);
      }),
  };
}
