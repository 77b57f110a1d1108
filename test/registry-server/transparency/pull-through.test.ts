import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { advise, advisory, failedAudit, ids } from "../../maintenance/audit/advisories.ts";
import { address } from "../../support/http.ts";
import { exportOf, logKeyOf, restoredCopy, useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";
import { blobPath, bodyOf, relay, textOf } from "../distribution/relay.ts";
import { operator } from "../operation/data.ts";

async function setUp(ownProcess = false) {
  const origin = await startRegistry();
  await origin.package("gears").publish();
  const main = await address(origin);
  const args = ["--upstream", main.url, "--upstream-refresh", "1"];
  const mirror = await startRegistry({ args, ownProcess });
  const pull = async (name: string) => textOf(mirror, await blobPath(mirror, name));
  return { origin, main, mirror, args, pull };
}

test("as a mirror of its upstream, it and its export carry the upstream's proofs through an outage", async () => {
  const { origin, main, mirror, pull } = await setUp();
  const app = project(main).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const colleague = app.checkout();
  await colleague.cog("install").succeeds();
  // Each is pulled under another checkpoint, and none of those is the one that the homes have seen.
  for (const name of ["clock", "dial"]) {
    await origin.package(name).publish();
    await pull(name);
  }
  await advise(origin, advisory("VSA-1", "gears"));
  await textOf(mirror, "/v1/advisories");
  await mirror.package("local").publish();
  const exported = await exportOf(mirror);
  main.target = undefined;

  for (const [user, site] of [
    [app, mirror],
    [colleague, exported],
  ] as const) {
    const other = useMirrors(project(main).build(user.home), [site]);
    const { stderr } = await other.cog("add", "dial", "clock").succeeds();
    expect(stderr).toContain("with a view of the registry");
    // `gears` was never pulled, so the mirror's own list leaves its advisory out.
    expect(ids((await failedAudit(user)).findings)).toEqual(["VSA-1"]);
    await other.cog("add", "local").fails("another key than the pinned one");
  }
});

test("its older proofs count for as long as no later leaf is about the same thing", async () => {
  const { origin, main, mirror, pull } = await setUp();
  for (const name of ["clock", "dial"]) await origin.package(name).publish();
  for (const name of ["clock", "dial"]) await pull(name);
  await textOf(mirror, "/v1/advisories");
  await Promise.all(
    Array.from({ length: 260 }, (_, turn) => origin.yank("dial", "1.0.0", `${turn}`)),
  );
  await pull("gears");
  const [exported, key] = [await exportOf(mirror), await logKeyOf(origin)];
  main.target = undefined;

  for (const site of [mirror, exported]) {
    const app = useMirrors(
      project(main).dependency("gears", "1").build(),
      [site],
      `log-key = "${key}"`,
    );
    for (const args of [["install"], ["audit"], ["add", "clock"]])
      await app.cog(...args).succeeds();
    await app.cog("add", "dial").fails("serves only locked versions");
  }
});

test("as a registry, it proves its own cogs and the upstream's by its own log", async () => {
  const { origin, mirror } = await setUp();
  await mirror.package("clock").dependency("gears", "1").publish();
  await advise(origin, advisory("VSA-1", "gears"));
  const app = project(mirror).dependency("clock", "1").build();

  await app.cog("install").succeeds();
  expect(ids((await failedAudit(app)).findings)).toEqual(["VSA-1"]);
  await origin.package("gears", "1.1.0").publish();
  await sleep(1100);
  await app.cog("update").succeeds();

  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.1.0" });
  expect(app.read("Verum.lock")).toContain(await logKeyOf(mirror));
  expect(await bodyOf(mirror, "/v1/index/gears")).toBe(await bodyOf(origin, "/v1/index/gears"));
  await app.cog("log", "verify").succeeds();
  await operator("check", mirror.server.data).succeeds();
});

test("it keeps its copy when the upstream lies, forks or changes its key, until the operator pins anew", async () => {
  const { origin, main, mirror, args } = await setUp(true);
  const branch = await restoredCopy(origin);
  await origin.package("gears", "1.1.0").publish();
  await branch.package("gears", "1.2.0").publish();
  const copy = await bodyOf(mirror, "/v1/index/gears");
  const refuses = async (target: { url: string }, reason: RegExp) => {
    main.target = target;
    await sleep(1100);
    expect(await bodyOf(mirror, "/v1/index/gears")).toBe(copy);
    await mirror.server.run.prints(reason, "stderr");
  };
  const liar = await relay(branch);
  liar.tamper = (_path, body) => String(body).replace('"yanked":false', '"yanked":true');

  await refuses(liar, /the log has other contents/);
  await refuses(branch, /does not extend the 3 leaves/);
  await refuses(await relay(branch, { hasLog: false }), /now sends no proof/);
  const key = (await operator("log-key", branch.server.data, "reset").succeeds()).stdout.trim();
  await refuses(branch, /--upstream-log-key/);

  await mirror.server.stop();
  const restarted = await serve({
    data: mirror.server.data,
    args: [...args, "--upstream-log-key", key],
  });
  await expect
    .poll(() => bodyOf(restarted, "/v1/index/gears"), { timeout: 5000 })
    .toContain("1.2.0");
});
