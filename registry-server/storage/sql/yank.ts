import { cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { YankChange } from "../metadata.ts";
import { raiseRevision } from "./cogs.ts";
import { logCogs } from "./log-append.ts";
import { hasVersion } from "./releases.ts";
import { relist } from "./search.ts";
import type { Database } from "./tables.ts";
import { audit, storable } from "./writes.ts";

export function setYank(db: Database, change: YankChange): Promise<boolean> {
  const { name, version, yanked, actor } = change;
  const reason = storable(change.reason);
  return db.transaction().execute(async (tx) => {
    if (!(await hasVersion(tx, name, version))) return false;
    await raiseRevision(tx, name);
    await tx
      .updateTable("releases")
      .set({ yanked: Number(yanked), yank_reason: reason })
      .where("cog_key", "=", nameKey(name))
      .where("version_key", "=", withoutBuild(version))
      .execute();
    await relist(tx, name);
    const action = yanked ? "yank" : "unyank";
    const detail = reason === null ? version : `${version} ${reason}`;
    await audit(tx, { actor, action, subject: cogSubject(name), detail });
    await logCogs(tx, [name], `${action} ${version}`);
    return true;
  });
}
