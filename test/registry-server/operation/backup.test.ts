import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { dumpOf, loadDump, TABLE_KEYS } from "../../../registry-server/storage/sql/dump.ts";
import { type Migration, MIGRATIONS } from "../../../registry-server/storage/sql/migrate.ts";
import { openSqlite } from "../../../registry-server/storage/sql/sqlite.ts";
import { sqlMaintenance } from "../../../registry-server/storage/sql/maintenance.ts";
import { addUser } from "../../../registry-server/storage/sql/users.ts";
import { sql as query } from "../routes/wire.ts";
import { project } from "../../support/project.ts";
import { Registry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { backUp, contentsOf, operator, stockedRegistry } from "./data.ts";

async function database(folder = scratch()) {
  const db = await openSqlite(join(folder, "registry.sqlite"));
  onTestFinished(() => db.destroy());
  return db;
}

test("a private backup of a running registry restores every row, and tokens go on working", async () => {
  const registry = await stockedRegistry();
  const folder = await backUp(registry.server.data);
  const data = scratch();

  await operator("restore", data, folder).succeeds();

  for (const table of Object.keys(TABLE_KEYS)) {
    const rowsAt = (place: { data: string }) =>
      (query(place, `select * from ${table}`) as object[]).map((row) => JSON.stringify(row)).sort();
    expect(rowsAt({ data })).toEqual(rowsAt(registry.server));
  }
  for (const path of [".", ...Object.keys(readTree(folder))])
    expect(statSync(join(folder, path)).mode & 0o077).toBe(0);
  const restored = new Registry(await serve({ data }), registry.token);
  await restored.package("gears", "1.2.0").publish();
  const app = project(restored).dependency("clock", "1").build();
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.2.0" });
  await operator("restore", data, folder).fails("registry-not-empty");
  await operator("backup", data, folder).fails("is not empty");
});

test("a damaged, unfinished or newer backup restores nothing", async () => {
  const good = await backUp((await stockedRegistry()).server.data);
  const contents = JSON.parse(readFileSync(join(good, "backup.json"), "utf8"));
  const data = scratch();
  const faults: [path: string, text: string | undefined, error: string][] = [
    [`blobs/${contents.blobs.at(-1).checksum.slice(7)}`, "x", "missing or damaged"],
    ["tables/tokens.jsonl", "", "tokens.jsonl is missing or damaged"],
    ["backup.json", undefined, "not a complete backup"],
    ["backup.json", JSON.stringify({ ...contents, schema: 999 }), "upgrade cog"],
  ];
  for (const [path, text, error] of faults) {
    const copy = scratch();
    cpSync(good, copy, { recursive: true });
    if (text === undefined) rmSync(join(copy, path));
    else writeFileSync(join(copy, path), text);
    await operator("restore", data, copy).fails(error);
    expect(readTree(join(data, "blobs"))).toEqual({});
  }
  await operator("restore", data, good).succeeds();
  expect(contentsOf(await backUp(data))).toEqual(contentsOf(good));

  rmSync(join(data, "blobs"), { recursive: true });
  const failed = scratch();
  await operator("backup", data, failed).fails("cannot copy the archive of clock 1.0.0");
  expect(readdirSync(failed)).toEqual([]);
});

test("a mistyped data folder is not backed up, and not made", async () => {
  const data = join(scratch(), "typo");
  await operator("backup", data, scratch()).fails("holds no registry");
  expect(existsSync(data)).toBe(false);
});

test("every table of the schema is dumped by its primary key", async () => {
  const { rows } = await sql<{ name: string; key: string }>`
    select t.name, json_group_array(c.name order by c.pk) filter (where c.pk > 0) as key
    from sqlite_master as t, pragma_table_info(t.name) as c
    where t.type = 'table' and t.name not in ('schema_migrations', 'blob_claims')
    group by t.name`.execute(await database());
  expect(Object.fromEntries(rows.map(({ name, key }) => [name, JSON.parse(key)]))).toEqual(
    TABLE_KEYS,
  );
});

test("a snapshot neither sees nor holds up a write", async () => {
  const folder = scratch();
  const [reader, writer] = [await database(folder), await database(folder)];
  await addUser(writer, "alice", "a", false);
  const seen: unknown[] = [];

  await sqlMaintenance(reader).snapshot(async ({ tables }) => {
    expect(await addUser(writer, "bob", "b", false)).toBe(true);
    for await (const row of tables[0]!.rows) seen.push(row.name);
  });

  expect(seen).toEqual(["alice"]);
});

test("an older dump goes through the later migrations", async () => {
  const [old, later] = [await database(), await database()];
  await addUser(old, "alice", "a", false);
  const rename: Migration = (tx) =>
    tx.schema.alterTable("users").renameColumn("name", "title").execute();

  await loadDump(later, await dumpOf(old), [...MIGRATIONS, rename]);

  expect((await sql`select title from users`.execute(later)).rows).toEqual([{ title: "alice" }]);
});
