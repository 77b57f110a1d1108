import { randomBytes } from "node:crypto";
import { accountSubject } from "../../../lib/formats/history/index.ts";
import { nameKey } from "../../../lib/formats/names.ts";
import { SCOPES, type TokenInfo } from "../../../lib/formats/protocol/index.ts";
import type { Tokens } from "../tokens.ts";
import type { Database } from "./tables.ts";
import { audit, lockAccount, now } from "./writes.ts";

export function sqlTokens(db: Database): Tokens {
  const enqueue = <T>(user: string, work: (tx: Database) => Promise<T>): Promise<T> =>
    db.transaction().execute(async (tx) => {
      await lockAccount(tx, user);
      return work(tx);
    });
  return {
    list: (user) => list(db, user),
    async hashesOf(id) {
      const rows = await db.selectFrom("tokens").select("hash").where("id", "=", id).execute();
      return rows.map(({ hash }) => hash);
    },
    add: (user, hash, token) =>
      enqueue(user, async (tx) => {
        if (!(await list(tx, user)).some(({ id }) => id === token.makers.at(-1))) return false;
        await insert(tx, user, hash, token);
        await auditCreation(tx, user, token, user);
        return true;
      }),
    issue: (user, hash, actor) =>
      enqueue(user, async (tx) => auditCreation(tx, user, await issueToken(tx, user, hash), actor)),
    revoke: (user, id, actor) => enqueue(user, (tx) => revoke(tx, user, id, actor)),
  };
}

export async function issueToken(tx: Database, user: string, hash: string): Promise<TokenInfo> {
  const query = tx.selectFrom("users").select("is_admin").where("name_key", "=", nameKey(user));
  const { is_admin } = await query.executeTakeFirstOrThrow();
  const scopes = SCOPES.filter((scope) => scope !== "admin" || is_admin === 1);
  const id = randomBytes(6).toString("hex");
  const token = { id, label: "from the operator", scopes, names: ["*"], expires: null, makers: [] };
  await insert(tx, user, hash, token);
  return token;
}

async function insert(tx: Database, user: string, hash: string, token: TokenInfo): Promise<void> {
  const may_enrol = Number(token.makers.length === 0);
  const info = JSON.stringify(token);
  await tx
    .insertInto("tokens")
    .values({ hash, id: token.id, user_key: nameKey(user), may_enrol, info, created_at: now() })
    .execute();
}

function auditCreation(
  tx: Database,
  user: string,
  { id, scopes, names }: TokenInfo,
  actor: string | null,
): Promise<void> {
  const detail = `${id} ${scopes.join(",")} ${names.join(",")}`;
  return audit(tx, { actor, action: "create-token", subject: accountSubject(user), detail });
}

async function list(db: Database, user: string): Promise<TokenInfo[]> {
  const query = db.selectFrom("tokens").select("info").where("user_key", "=", nameKey(user));
  const rows = await query.orderBy("created_at").execute();
  return rows.map(({ info }) => JSON.parse(info) as TokenInfo);
}

async function revoke(
  tx: Database,
  user: string,
  id: string,
  actor: string | null,
): Promise<TokenInfo[]> {
  const tokens = (await list(tx, user)).filter((one) => one.id === id || one.makers.includes(id));
  if (tokens.length === 0) return [];
  const ids = tokens.map((token) => token.id);
  await tx
    .deleteFrom("tokens")
    .where("user_key", "=", nameKey(user))
    .where("id", "in", ids)
    .execute();
  const subject = accountSubject(user);
  await audit(tx, { actor, action: "revoke-token", subject, detail: ids.join(" ") });
  return tokens;
}
