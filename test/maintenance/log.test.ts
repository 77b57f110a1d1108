import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { advise, advisory } from "./audit/advisories.ts";
import { operator, stockedRegistry } from "../registry-server/operation/data.ts";
import { sql } from "../registry-server/routes/wire.ts";
import { TEST_KEY } from "../support/archives.ts";
import { exportOf, logKeyOf } from "../support/log.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch } from "../support/scratch.ts";

test("verify replays the log, and names what the registry serves otherwise", async () => {
  const registry = await stockedRegistry();
  const app = project(registry).build();
  expect(await app.cog("log", "verify", "--json").json()).toMatchObject({
    key: await logKeyOf(registry),
    size: 6,
    compared: 3,
    problems: [],
  });

  sql(registry.server, "update releases set yanked = 0");
  sql(registry.server, "update cogs set revision = revision + 1");
  sql(registry.server, "delete from advisories");

  const { stdout } = await app.cog("log", "verify").fails("error[log-mismatch]", "2 places");
  expect(stdout).toMatch(
    /^advisories: .* other contents .*\nindex\/gears: .* other contents .*\n$/,
  );
  await project(registry).dependency("gears", "1").build().cog("install").fails("error[unproved]");
  const { stderr } = await operator("export", registry.server.data, scratch()).succeeds();
  expect(stderr).toContain("v1/index/gears does not match the log");
});

test("verify finds a changed leaf or hash in any tile, a missing entry and an old one", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock"]) await registry.package(name).publish();
  const site = await exportOf(registry);
  const old = site.read("index/gears");
  await Promise.all(
    Array.from({ length: 260 }, (_, turn) => registry.yank("gears", "1.0.0", `${turn}`)),
  );
  await site.renew();
  const verify = () => project(site).build().cog("log", "verify");
  expect((await verify().succeeds()).stderr).toContain("263 log entries");

  const files = readTree(site.folder);
  for (const tile of ["entries/000", "entries/001.p/7", "0/000", "0/001.p/7", "1/000.p/1"]) {
    const [path, bytes] = [
      join(site.folder, "v1/log/tile", tile),
      Buffer.from(files[`v1/log/tile/${tile}`]!, "latin1"),
    ];
    writeFileSync(path, bytes.with(20, bytes[20]! ^ 1));
    await verify().fails("error[log-mismatch]", "not the one that its checkpoint signs");
    writeFileSync(path, bytes);
  }
  expect(files["v1/log/tile/0/000.p/3"]).toBeUndefined();

  site.write("index/gears", old);
  rmSync(join(site.folder, "v1/index/clock"));
  expect((await verify().fails()).stdout).toBe(
    "index/clock: leaf 2 has it, but the registry does not serve it\n" +
      "index/gears: the registry serves an older state than leaf 262\n",
  );
});

test("watch reports each change to the user's cogs once, even one that was undone", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const maker = project(registry).build(await registry.makersHome());
  const bob = project(registry, "bobs").build(await registry.homeOf("bob"));
  const watch = async (app = maker, ...names: string[]) => {
    const { stdout, stderr } = await app.cog("log", "watch", ...names).succeeds();
    return (stdout + stderr)
      .replaceAll(TEST_KEY.publicKey, "OLD")
      .replace(/\w{64}/g, "KEY")
      .replace(/ at \S+Z/g, "")
      .split("\n")
      .slice(0, -1);
  };
  expect(await watch()).toEqual([
    "gears: key create maker OLD, signed by OLD",
    "gears: release 1.0.0, signed by maker with OLD",
  ]);
  await bob.cog("publish").succeeds();
  expect(await watch()).toEqual([]);

  for (const version of ["1.0.1", "1.0.2"]) await registry.package("gears", version).publish();
  await operator(
    "take-down",
    registry.server.data,
    "gears@1.0.1",
    "--reason",
    "hide it",
  ).succeeds();
  await maker.cog("owner", "add", "bob", "gears").succeeds();
  expect(await watch()).toEqual([
    "gears: key add-owner bob KEY, signed by OLD",
    "gears: release 1.0.2, signed by maker with OLD",
    "gears: publish 1.0.1 (leaf 3)",
    "gears: take-down 1.0.1 (leaf 5)",
  ]);

  await advise(registry, advisory("VSA-1", "gears"));
  expect(await watch()).toEqual(["gears: advisory VSA-1 was published"]);
  await advise(registry, { ...advisory("VSA-1", "gears"), withdrawn: "2026-02-01T00:00:00Z" });
  sql(registry.server, "update releases set yanked = 1 where version_key = '1.0.2'");
  sql(registry.server, "update cogs set revision = revision + 1");
  await operator("check", registry.server.data, "--log-changes").succeeds();
  expect(await watch()).toEqual([
    "gears: found (leaf 9)",
    "gears: yank 1.0.2",
    "gears: advisory VSA-1 was changed or withdrawn",
  ]);

  await bob.cog("owner", "remove", "maker", "gears").succeeds();
  expect(await watch()).toEqual([
    expect.stringMatching(/^gears: key remove-owner maker.*signed by KEY$/),
  ]);
  await bob.cog("yank", "gears@1.0.0").succeeds();
  expect(await watch()).toEqual([]);

  const stranger = project(registry).build();
  await stranger.cog("log", "watch").fails("error[not-logged-in]");
  await stranger.cog("log", "watch", "gaers").fails("error[unknown-cog]");
  expect(await watch(stranger, "Bobs")).toHaveLength(2);
  await bob.cog("yank", "bobs@0.1.0").succeeds();
  expect((await stranger.cog("log", "watch", "bobs", "--json").json()).events).toEqual([
    { cog: "bobs", kind: "other", detail: expect.stringMatching(/^yank 0.1.0 at /) },
  ]);
});
