import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

test("a yank hides a version from new locks until it is undone, and is audited", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  await registry.package("gears", "1.1.0+b7").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .build(await registry.makersHome());
  const index = () => fetch(`${registry.url}/v1/index/gears`);
  const before = await index();

  await app.cog("yank", "Gears@1.1.0+b7", "--reason", "loses data").succeeds();

  const after = await index();
  expect(after.headers.get("etag")).not.toBe(before.headers.get("etag"));
  expect(await after.json()).toMatchObject({
    versions: [{ yanked: false }, { yanked: true, yankReason: "loses data" }],
  });
  const other = app.checkout();
  await other.cog("lock").succeeds();
  expect(other.lockedVersions()).toEqual({ gears: "1.0.0" });

  await app.cog("yank", "gears@1.1.0", "--undo").succeeds();

  expect((await index()).headers.get("etag")).toBe(before.headers.get("etag"));
  const db = new Sqlite(join(registry.server.data, "registry.sqlite"));
  const log = db.prepare(
    "select actor, action, detail from audit_log where action like '%yank' order by at",
  );
  expect(log.raw().all()).toEqual([
    ["maker", "yank", "1.1.0 loses data"],
    ["maker", "unyank", "1.1.0"],
  ]);
  db.close();
});

test("a yank needs an owner, a published version and a short reason", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const owner = project(registry).build(await registry.makersHome());
  const stranger = project(registry).build(await registry.homeOf("bob"));

  await stranger.cog("yank", "gears@1.0.0").fails("bob is not an owner");
  await owner.cog("yank", "gears@2.0.0").fails("no version 2.0.0");
  await owner.cog("yank", "gears@1.0.0", "--reason", "x".repeat(501)).fails("500 characters");
  expect((await owner.cog("yank", "gears@1").finished).code).toBe(2);
  const anonymous = await fetch(`${registry.url}/v1/cogs/gears/1.0.0/yank`, { method: "PUT" });

  expect(anonymous.status).toBe(401);
  const index = await (await fetch(`${registry.url}/v1/index/gears`)).json();
  expect(index).toMatchObject({ versions: [{ yanked: false }] });
});
