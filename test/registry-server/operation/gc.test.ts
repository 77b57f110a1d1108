import { existsSync, utimesSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { writeAtomic } from "../../../lib/base/files/index.ts";
import { digestOf } from "../../../lib/formats/signing/index.ts";
import { removeOrphans } from "../../../registry-server/operation/orphans.ts";
import { type Blobs, openStorage } from "../../../registry-server/storage/index.ts";
import { enrolled, sql } from "../routes/wire.ts";
import { databaseSwitch } from "../../support/database-switch.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";
import { operator, storedAt } from "./data.ts";

function plantOld(data: string, bytes: string | Uint8Array): string {
  const path = storedAt(data, bytes);
  writeAtomic(path, bytes);
  utimesSync(path, 0, 0);
  return path;
}

/** A clean-up in this process, so that a test can act between its steps. */
async function cleanWith(data: string, changes: (blobs: Blobs) => Partial<Blobs>) {
  const database = databaseSwitch(["--data", data]).VERUM_REGISTRY_DATABASE;
  const storage = await openStorage({ data, database });
  onTestFinished(() => storage.close());
  return removeOrphans(
    { ...storage, blobs: { ...storage.blobs, ...changes(storage.blobs) } },
    false,
  );
}

test("gc removes old orphans, and keeps new ones, releases and mirrored archives", async () => {
  const alice = await enrolled(await serve());
  const { data } = alice.server;
  await alice.publishes("gears");
  sql({ data }, "delete from blob_claims");
  sql(
    { data },
    `insert into upstream_blobs (checksum, size, is_stored) values ('${digestOf("far")}', 3, 1)`,
  );
  const paths = [alice.archive("gears"), "far", "old"].map((bytes) => plantOld(data, bytes));
  writeAtomic(storedAt(data, "new"), "new");
  paths.push(storedAt(data, "new"));

  expect((await operator("gc", data, "--dry-run").succeeds()).stdout).toBe(`${digestOf("old")}\n`);
  expect(paths.map(existsSync)).toEqual([true, true, true, true]);
  await operator("gc", data).succeeds();
  expect(paths.map(existsSync)).toEqual([true, true, false, true]);
});

test("gc with the wrong database removes nothing", async () => {
  const data = scratch();
  const path = plantOld(data, "precious");
  await operator("gc", data).fails("holds no registry");
  await (await serve({ data })).stop();
  await operator("gc", data).fails("holds no registry");
  expect(existsSync(path)).toBe(true);
});

test.each(["holds its claim", "is long over"])(
  "an orphan that is published after gc listed it stays, if the publish %s",
  async (state) => {
    const alice = await enrolled(await serve());
    const { data } = alice.server;
    const path = plantOld(data, alice.archive("gears"));

    const removed = await cleanWith(data, (blobs) => ({
      async *list() {
        for await (const blob of blobs.list()) {
          await alice.publishes("gears");
          if (state === "is long over") sql({ data }, "delete from blob_claims");
          // As between the publish's put and its commit.
          else
            for (const table of ["release_apis", "release_docs", "release_details", "releases"])
              sql({ data }, `delete from ${table}`);
          yield blob;
        }
      },
    }));

    expect([removed, existsSync(path)]).toEqual([[], true]);
  },
);

test("a publish of an orphan that gc is removing waits, and then stores it again", async () => {
  const alice = await enrolled(await serve());
  const { data } = alice.server;
  plantOld(data, alice.archive("gears"));
  let publishing: Promise<void> | undefined;

  const removed = await cleanWith(data, (blobs) => ({
    async remove(checksum) {
      publishing = alice.publishes("gears");
      await Promise.race([publishing, sleep(2000)]);
      await blobs.remove(checksum);
    },
  }));
  await publishing;

  expect(removed).toHaveLength(1);
  expect(await operator("check", data, "--json").json()).toMatchObject({ archives: 1 });
});
