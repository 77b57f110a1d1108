import { nameKey } from "../../../lib/formats/names.ts";
import type { Advisories, AdvisoryChange } from "../advisories.ts";
import { logChanges } from "./log-append.ts";
import { advisoryList, localAdvisories } from "./served.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew } from "./writes.ts";

export function sqlAdvisories(db: Database): Advisories {
  return {
    all: () => localAdvisories(db),
    list: () => advisoryList(db),
    async revision() {
      const query = db.selectFrom("advisories").select((eb) => eb.fn.sum("revision").as("sum"));
      return Number((await query.executeTakeFirstOrThrow()).sum);
    },
    async find(id) {
      const query = db.selectFrom("advisories").selectAll().where("id_key", "=", id.toLowerCase());
      const row = await query.executeTakeFirst();
      return (
        row && { json: row.document, revision: row.revision, byOperator: row.by_operator === 1 }
      );
    },
    async usage(user, exceptId) {
      const rows = await db
        .selectFrom("advisories")
        .select((eb) => ["author_key", eb.fn.sum("size").as("bytes")])
        .where("id_key", "!=", exceptId.toLowerCase())
        .groupBy("author_key")
        .execute();
      const sum = (some: typeof rows): number =>
        some.reduce((total, { bytes }) => total + Number(bytes), 0);
      return {
        all: sum(rows),
        own: sum(rows.filter((row) => row.author_key === (user && nameKey(user)))),
      };
    },
    save: (change) => db.transaction().execute((tx) => save(tx, change)),
  };
}

async function save(tx: Database, change: AdvisoryChange): Promise<boolean> {
  const { id, cogs, json, actor, revision } = change;
  const key = id.toLowerCase();
  const row = {
    id_key: key,
    document: json,
    revision,
    by_operator: Number(actor === null),
    author_key: actor && nameKey(actor),
    size: Buffer.byteLength(json),
  };
  const update = tx
    .updateTable("advisories")
    .set(row)
    .where("id_key", "=", key)
    .where("revision", "=", revision - 1);
  const isSaved =
    revision === 1
      ? await insertNew(tx, "advisories", row)
      : (await update.executeTakeFirstOrThrow()).numUpdatedRows === 1n;
  if (!isSaved) return false;
  const action = revision === 1 ? "publish-advisory" : "update-advisory";
  await audit(tx, { actor, action, subject: `advisory:${key}`, detail: cogs.join(" ") });
  await logChanges(tx, ["advisories"], `${action} ${id}`);
  return true;
}
