import { sql } from "kysely";
import { cogSubject } from "../../../lib/formats/history/index.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import type { ReferencedBlob, Maintenance } from "../maintenance.ts";
import { allCogKeys } from "./cogs.ts";
import { dumpOf, isEmpty, loadDump } from "./dump.ts";
import { inSnapshot } from "./snapshot.ts";
import type { Database } from "./tables.ts";

export function sqlMaintenance(db: Database): Maintenance {
  return {
    isEmpty: () => isEmpty(db),
    referencedBlobs: (checksum) => referencedBlobs(db, checksum),
    async historySubjects() {
      const rows = await db.selectFrom("history_entries").select("subject").distinct().execute();
      const cogs = (await allCogKeys(db)).map((key) => cogSubject(key));
      return [...new Set([...rows.map((row) => row.subject), ...cogs])];
    },
    snapshot: (use) =>
      inSnapshot(db, async (tx) => use(await dumpOf(tx), await referencedBlobs(tx))),
    load: (dump) => loadDump(db, dump),
  };
}

/** Every table that names a blob belongs here: a clean-up removes whatever this leaves out. */
async function referencedBlobs(db: Database, checksum?: Digest): Promise<ReferencedBlob[]> {
  const { rows } = await sql<ReferencedBlob>`
    select checksum, size, holder from (
      select checksum, size, cog_key || ' ' || version_key as holder from releases
      union all
      select checksum, size, 'a mirrored release' from upstream_blobs
      where is_stored = 1 and checksum not in (select checksum from takedowns)
    ) as needed
    ${checksum === undefined ? sql`` : sql`where checksum = ${checksum}`}
    order by holder`.execute(db);
  return rows;
}
