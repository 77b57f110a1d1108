import { cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { DeprecationChange } from "../metadata.ts";
import { raiseRevision } from "./cogs.ts";
import { logCogs } from "./log-append.ts";
import { inChunks } from "./lookups.ts";
import type { Database } from "./tables.ts";
import { audit } from "./writes.ts";

export function setDeprecation(db: Database, change: DeprecationChange): Promise<void> {
  const { name, releases, message, actor } = change;
  return db.transaction().execute(async (tx) => {
    await raiseRevision(tx, name);
    const update = tx.updateTable("releases").where("cog_key", "=", nameKey(name));
    if (releases) {
      for (const some of inChunks(releases.versions.map(withoutBuild)))
        await update.set({ deprecated: message }).where("version_key", "in", some).execute();
    } else {
      await update.set({ deprecated: null }).where("deprecated", "is not", null).execute();
      await tx
        .updateTable("cogs")
        .set({ deprecated: message })
        .where("name_key", "=", nameKey(name))
        .execute();
    }
    const action = message === null ? "undeprecate" : "deprecate";
    const covered = releases?.range ?? "all";
    const detail = message === null ? covered : `${covered} ${message}`;
    await audit(tx, { actor, action, subject: cogSubject(name), detail });
    await logCogs(tx, [name], `${action} ${covered}`);
  });
}
