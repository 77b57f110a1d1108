import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { digestOf } from "../../lib/formats/signing/index.ts";
import { openStorage } from "../../registry-server/storage/index.ts";
import {
  backUp,
  contentsOf,
  operator,
  stockedRegistry,
} from "../registry-server/operation/data.ts";
import { usePostgres } from "../support/postgres.ts";
import { project } from "../support/project.ts";
import { Registry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";
import { serve } from "../support/server.ts";

const postgres = usePostgres();

test("a restore moves a registry from SQLite to PostgreSQL unchanged", async () => {
  const old = await stockedRegistry();
  const folder = await backUp(old.server.data);
  const [data, args] = [scratch(), ["--database", await postgres.newDatabase()]];

  await operator("restore", data, folder, ...args).succeeds();

  expect(contentsOf(await backUp(data, ...args))).toEqual(contentsOf(folder));
  await operator("restore", data, folder, ...args).fails("registry-not-empty");
  const moved = new Registry(await serve({ data, args }), old.token);
  await moved.package("gears", "1.2.0").publish();
  const app = project(moved).dependency("clock", "1").build();
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.2.0" });
  expect(await operator("check", data, "--json", ...args).json()).toMatchObject({ archives: 4 });
});

test("on PostgreSQL the READMEs of older data become searchable, and rank last", async () => {
  const formats = join(import.meta.dirname, "../../fixtures/formats");
  const { token } = JSON.parse(readFileSync(join(formats, "registry-v3/expected.json"), "utf8"));
  const [data, args] = [scratch(), ["--database", await postgres.newDatabase()]];
  await operator("restore", data, join(formats, "backup-v1"), ...args).succeeds();
  const registry = new Registry(await serve({ data, args }), token);
  const found = async () =>
    (await project(registry).build().cog("search", "teeth", "--json").json()).cogs;

  expect(await found()).toMatchObject([{ name: "gears" }]);
  await registry.package("saw").set("cog", "description", "teething").publish();
  await registry.package("comb").file("README.md", "Teeth").publish();
  expect(await found()).toMatchObject([{ name: "saw" }, { name: "comb" }, { name: "gears" }]);
  await registry.package("comb", "1.1.0").publish();
  expect(await found()).toMatchObject([{ name: "saw" }, { name: "gears" }]);
});

test("on PostgreSQL a snapshot sees one moment, and storing and removing exclude each other", async () => {
  const storage = await openStorage({ data: scratch(), database: await postgres.newDatabase() });
  onTestFinished(() => storage.close());
  const { metadata } = storage;
  await metadata.addUser("alice", "a");
  const seen: unknown[] = [];
  await metadata.maintenance.snapshot(async ({ tables }) => {
    await metadata.addUser("bob", "b");
    for await (const row of tables[0]!.rows) seen.push(row.name);
  });
  expect(seen).toEqual(["alice"]);

  for (let round = 0; round < 20; round++) {
    const [claims, checksum] = [metadata.blobClaims, digestOf(String(round))];
    const [stores, removes] = await Promise.all([
      claims.forStoring(checksum),
      claims.forRemoval(checksum),
    ]);
    expect(stores).toBe(!removes);
    expect(await claims.forStoring(checksum)).toBe(stores);
  }
});
