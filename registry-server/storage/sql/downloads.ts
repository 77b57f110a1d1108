import { sql } from "kysely";
import { nameKey } from "../../../lib/formats/names.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import { compareText } from "../../../lib/base/text/index.ts";
import type { Downloads } from "../downloads.ts";
import type { Database } from "./tables.ts";

const ROWS_PER_STATEMENT = 500;

export function sqlDownloads(db: Database): Downloads {
  return {
    add: (counts) => db.transaction().execute((tx) => add(tx, counts)),
    async ofCog(name) {
      const rows = await db
        .selectFrom("releases")
        .innerJoin("downloads", "downloads.checksum", "releases.checksum")
        .select(["downloads.checksum", "total"])
        .where("cog_key", "=", nameKey(name))
        .execute();
      return new Map(rows.map(({ checksum, total }) => [checksum as Digest, total]));
    },
  };
}

async function add(tx: Database, counts: ReadonlyMap<Digest, number>): Promise<void> {
  // Every replica locks the rows in one order, so that no two can wait for each other.
  const rows = Array.from(counts, ([checksum, total]) => ({ checksum, total })).sort(
    (left, right) => compareText(left.checksum, right.checksum),
  );
  const total = sql<number>`downloads.total + excluded.total`;
  for (let at = 0; at < rows.length; at += ROWS_PER_STATEMENT) {
    await tx
      .insertInto("downloads")
      .values(rows.slice(at, at + ROWS_PER_STATEMENT))
      .onConflict((conflict) => conflict.column("checksum").doUpdateSet({ total }))
      .execute();
  }
}
