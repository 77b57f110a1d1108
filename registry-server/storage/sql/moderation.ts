import { accountSubject, cogSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { withoutBuild } from "../../../lib/resolver/index.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import type { Moderation, Takedown } from "../moderation.ts";
import { raiseRevision } from "./cogs.ts";
import { logCogs } from "./log-append.ts";
import { relist } from "./search.ts";
import type { Database } from "./tables.ts";
import { audit, insertNew } from "./writes.ts";

/** Those that refer to `releases` come before it. */
const RELEASE_TABLES = ["release_apis", "release_docs", "release_details", "releases"] as const;

export function sqlModeration(db: Database): Moderation {
  return {
    setDisabled: (user, disabled, actor) =>
      db.transaction().execute(async (tx) => {
        await tx
          .updateTable("users")
          .set({ disabled: Number(disabled) })
          .where("name_key", "=", nameKey(user))
          .execute();
        const action = disabled ? "disable-user" : "enable-user";
        await audit(tx, { actor, action, subject: accountSubject(user), detail: user });
      }),
    takeDown: (takedown, actor) => db.transaction().execute((tx) => takeDown(tx, takedown, actor)),
    versionTakedown: (name, version) => findTakedown(db, releaseKey(name, version)),
    blobTakedown: (checksum) => findTakedown(db, { checksum }),
    async log(limit, skip) {
      const query = db
        .selectFrom("audit_log")
        .select(["at", "actor", "action", "subject", "detail"]);
      const newest = query.orderBy("at", "desc").orderBy("id").limit(limit).offset(skip);
      return (await newest.execute()).reverse();
    },
  };
}

type ReleaseKey = { cog_key: string; version_key: string };

function releaseKey(name: string, version: string): ReleaseKey {
  return { cog_key: nameKey(name), version_key: withoutBuild(version) };
}

export function findTakedown(
  db: Database,
  match: ReleaseKey | { checksum: string },
): Promise<(Takedown & { checksum: string }) | undefined> {
  return db
    .selectFrom("takedowns")
    .innerJoin("cogs", "cogs.name_key", "takedowns.cog_key")
    .select(["name", "version_key as version", "reason", "checksum"])
    .where((eb) => eb.and(match))
    .executeTakeFirst();
}

/** The rows go, so that no reader has to remember to leave the release out. */
async function takeDown(
  tx: Database,
  { name, version, reason }: Takedown,
  actor: string | null,
): Promise<Digest | undefined> {
  const key = releaseKey(name, version);
  await raiseRevision(tx, name);
  const release = await tx
    .selectFrom("releases")
    .select("checksum")
    .where((eb) => eb.and(key))
    .executeTakeFirst();
  if (release === undefined) return (await findTakedown(tx, key))?.checksum as Digest | undefined;
  await insertNew(tx, "takedowns", { ...key, checksum: release.checksum, reason });
  for (const table of RELEASE_TABLES)
    await tx
      .deleteFrom(table)
      .where("cog_key", "=", key.cog_key)
      .where("version_key", "=", key.version_key)
      .execute();
  await tx.deleteFrom("downloads").where("checksum", "=", release.checksum).execute();
  await relist(tx, name);
  const detail = `${version} ${reason}`;
  await audit(tx, { actor, action: "take-down", subject: cogSubject(name), detail });
  await logCogs(tx, [name], `take-down ${version}`);
  return release.checksum as Digest;
}
