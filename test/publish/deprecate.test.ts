import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { deprecate } from "../registry-server/operation/data.ts";
import { bodyOf, textOf } from "../registry-server/distribution/relay.ts";
import { sql } from "../registry-server/routes/wire.ts";
import { exportOf, restoredCopy } from "../support/log.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { serve } from "../support/server.ts";

async function gearsRegistry(...versions: string[]) {
  const registry = await startRegistry();
  for (const version of versions) await registry.package("gears", version).publish();
  const owner = project(registry).build(await registry.makersHome());
  const messages = async () => {
    const { versions: all } = await owner.cog("info", "gears", "--json").json();
    return all.map(({ deprecated }: { deprecated?: string }) => deprecated).reverse();
  };
  return { registry, owner, messages };
}

test("an owner deprecates a range, a release or the cog; undoing restores the entry's bytes", async () => {
  const { registry, owner, messages } = await gearsRegistry("1.0.0", "1.1.0+b7", "2.0.0");
  const before = await bodyOf(registry, "/v1/index/gears");
  await owner.cog("log", "watch", "gears").succeeds();

  const range = await owner.cog("deprecate", "Gears@<2", "--message", "use 2").succeeds();
  await owner.cog("deprecate", "gears@1.1.0", "").succeeds();

  expect(range.stderr).toContain("Deprecated gears 1.0.0, 1.1.0+b7\n");
  expect(await messages()).toEqual(["use 2", undefined, undefined]);
  expect((await owner.cog("log", "watch", "gears").succeeds()).stdout).toMatch(
    /^gears: deprecate <2 at .*\ngears: undeprecate 1.1.0 at .*\ngears: deprecated 1.0.0: use 2\n$/,
  );
  await owner.cog("deprecate", "gears", "--undo").succeeds();
  expect(await bodyOf(registry, "/v1/index/gears")).toBe(before);

  await deprecate(registry, "gears", "use 2", "1");
  await owner.cog("deprecate", "gears", "use sprockets").succeeds();
  await registry.package("gears", "2.1.0").publish();
  await deprecate(registry, "gears", "leaks", "2.0.0");

  expect(await messages()).toEqual(["use sprockets", "use sprockets", "leaks", "use sprockets"]);
  expect((await owner.cog("deprecate", "gears@2", "--undo").succeeds()).stderr).toContain(
    "as a whole is still deprecated",
  );
  expect((await owner.cog("log", "watch", "gears").succeeds()).stdout).toContain(
    "gears: deprecated the whole cog, 1.0.0: use sprockets\n",
  );
  await owner.cog("log", "verify").succeeds();
  const audited =
    "select actor, action, detail from audit_log where action like '%deprecate' order by at limit 3";
  expect(sql(registry.server, audited)).toEqual([
    { actor: "maker", action: "deprecate", detail: "<2 use 2" },
    { actor: "maker", action: "undeprecate", detail: "1.1.0" },
    { actor: "maker", action: "undeprecate", detail: "all" },
  ]);
});

test("a deprecation changes no choice, and warm, cold and offline installs warn of it alike", async () => {
  const { registry, owner } = await gearsRegistry("1.0.0", "1.1.0");
  await registry.package("clock").dependency("gears", "1").publish();
  const app = project(registry).dependency("clock", "1").build();
  await app.cog("install").succeeds();
  const lock = app.read("Verum.lock");
  const warning = "warning: `gears 1.1.0` is deprecated: use sprockets\n";

  await deprecate(registry, "gears", "use sprockets", "1.1.0");

  expect((await app.cog("outdated").succeeds()).stdout).toMatch(/gears +1.1.0 \(deprecated\)/);
  const cold = app.checkout();
  removeTree(join(cold.folder, "Verum.lock"));
  for (const checkout of [app, app, cold])
    expect((await checkout.cog("install").succeeds()).stderr).toContain(warning);
  expect(cold.read("Verum.lock")).toBe(lock);
  removeTree(join(app.home, "cache"));
  expect((await app.cog("install", "--frozen").succeeds()).stderr).toContain(warning);
  expect((await owner.cog("add", "gears").succeeds()).stderr).toContain(warning);
  expect((await owner.cog("info", "gears").succeeds()).stdout).toMatch(
    /^gears 1.1.0 \(deprecated\)\n +deprecated +use sprockets\n/,
  );
  expect((await owner.cog("search", "gears").succeeds()).stdout).toContain("1.1.0 (deprecated)");

  await owner.cog("deprecate", "gears@1.1.0", "--undo").succeeds();

  expect((await owner.cog("install").succeeds()).stderr).not.toContain("deprecated");
  expect((await app.cog("update").succeeds()).stderr).not.toContain("deprecated");
});

test("a deprecation travels through an export, a pull-through mirror and a backup", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock"]) await registry.package(name).publish();
  await deprecate(registry, "gears", "Zähne ⚙ '\"\\");
  await deprecate(registry, "clock", "runs late", "1");

  const copies = await Promise.all([
    exportOf(registry),
    serve({ args: ["--upstream", registry.url] }),
    restoredCopy(registry),
  ]);

  for (const copy of copies) {
    const app = project(copy).dependency("gears", "1").dependency("clock", "1").build();
    const { stderr } = await app.cog("install").succeeds();
    expect(stderr).toContain("`gears 1.0.0` is deprecated: Zähne ⚙ '\"\\\n");
    expect(stderr).toContain("`clock 1.0.0` is deprecated: runs late\n");
  }
});

test("a message that a registry should have refused stays one short, inert line", async () => {
  const { registry, owner } = await gearsRegistry("1.0.0");
  sql(registry.server, `update cogs set deprecated = '\x1b[2J\nerror: ${"x".repeat(900)}'`);
  // Logs the entry as it is now.
  await registry.package("gears", "1.0.1").publish();

  for (const args of [
    ["add", "gears"],
    ["info", "gears"],
    ["log", "watch", "gears"],
  ]) {
    const { stdout, stderr } = await owner.cog(...args).succeeds();
    expect(stdout + stderr).toMatch(/\\u001b\[2J error: x{488}\.\.\.\n/);
  }
  expect(await textOf(registry, "/cogs/gears")).not.toContain("\x1b");
});

test("the command names what is wrong with its arguments", async () => {
  const { registry, owner } = await gearsRegistry("1.0.0");
  const before = await bodyOf(registry, "/v1/index/gears");

  for (const [args, code, problem] of [
    [["gears"], 2, "needs a message"],
    [["gears", "use", "--message", "this"], 2, "given twice"],
    [["gears", "old", "--undo"], 2, "takes no message"],
    [["gears", "one\ntwo"], 2, "the message is not one line"],
    [["gears@", "old"], 1, "not a valid version requirement"],
    [["gears@2", "old"], 1, "no version that matches 2"],
    [["geras", "old"], 1, "did you mean `gears`?"],
  ] as const) {
    const outcome = await owner.cog("deprecate", ...args).finished;
    expect(outcome).toMatchObject({ code, stderr: expect.stringContaining(problem) });
  }

  expect(await bodyOf(registry, "/v1/index/gears")).toBe(before);
});
