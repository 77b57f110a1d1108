import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { sql } from "../../registry-server/routes/wire.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { advise, advisory, entry, ids } from "./advisories.ts";

test("owners publish for their own cogs only, and the operator for any", async () => {
  const registry = await startRegistry();
  const { data } = registry.server;
  await registry.package("gears").publish();
  const bob = project(registry, "clock", "1.0.0").build(await registry.homeOf("bob"));
  await bob.cog("publish").succeeds();
  await advise(registry, advisory("A-1", "gears"));
  const publish = (osv: object, ...flags: string[]) => {
    const saved = `\uFEFF${JSON.stringify(osv, undefined, 2).replaceAll("\n", "\r\n")}`;
    bob.write({ "a.json": Buffer.from(saved, "utf16le") });
    return bob.cog("advisory", "publish", "a.json", ...flags);
  };
  const both = ["clock", "gears"].map((name) => entry(name, { introduced: "0" }));

  await publish({ ...advisory("B-1", "clock"), affected: both }).fails("not an owner of `gears`");
  await publish(advisory("a-1", "clock")).fails("not an owner of `gears`", "exists already");
  await publish(advisory("B-1", "clock")).succeeds();
  expect((await publish(advisory("B-1", "clock", "1.0.1")).succeeds()).stderr).toMatch("Updated");
  await publish(advisory("B-1", "clock", "2.0.0"), "--data", data).succeeds();
  await publish(advisory("B-1", "clock")).fails("published by the registry's operator");
  bob.write({ "a.json": "{" });
  await bob.cog("advisory", "publish", "a.json").fails("a.json is not an advisory");

  expect(await (await fetch(`${registry.url}/v1/advisories`)).json()).toEqual({
    format: 1,
    advisories: [advisory("A-1", "gears"), advisory("B-1", "clock", "2.0.0")],
    log: [expect.anything()],
  });
  const db = new Sqlite(join(data, "registry.sqlite"), { readonly: true });
  const log = db.prepare("select actor, action from audit_log where subject = ? order by at");
  expect(log.raw().all("advisory:b-1")).toEqual([
    ["bob", "publish-advisory"],
    ["bob", "update-advisory"],
    [null, "update-advisory"],
  ]);
  db.close();
});

test("the route checks the token and the advisory, and its ETag follows the database", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const url = `${registry.url}/v1/advisories`;
  const post = async (token: string, body: object) => {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    return (await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })).status;
  };
  const headers = { "if-none-match": (await fetch(url)).headers.get("etag")! };

  expect(await post("cog_wrong", advisory("A-1", "gears"))).toBe(401);
  expect(await post(registry.token, advisory("A-1", "gears", "soon"))).toBe(400);
  expect((await fetch(url, { headers })).status).toBe(304);
  await advise(registry, advisory("A-1", "gears"));
  const database = JSON.parse(await (await fetch(url, { headers })).text());
  expect(ids(database.advisories)).toEqual(["A-1"]);
});

test("advisories cannot grow denser than clients will read", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const dense = `[${"{},".repeat(1_499_990)}{}]`;
  sql(registry.server, `insert into advisories values ('dense', '${dense}', 1, null, 0, 1)`);

  await expect(advise(registry, advisory("A-1", "gears"))).rejects.toThrow(
    "more than 1500000 objects",
  );
});
