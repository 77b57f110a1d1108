import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { exportRegistry } from "../../../registry-server/index.ts";
import { advise, advisory, failedAudit, ids } from "../../maintenance/audit/advisories.ts";
import { databaseSwitch } from "../../support/database-switch.ts";
import { address, serveFolder } from "../../support/http.ts";
import { exportOf, logKeyOf, useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";

async function setUp() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const main = await address(registry);
  return { registry, main, app: project(main).dependency("gears", "1").build() };
}

test("a mirror that is behind serves what is locked, and one that is ahead serves all", async () => {
  const { registry, main, app } = await setUp();
  const mirror = await exportOf(registry);
  await useMirrors(app, [mirror]).cog("install").succeeds();
  await registry.package("gears", "1.1.0").publish();
  await app.cog("outdated").finished;
  await app.cog("cache", "clean").succeeds();
  const lock = app.read("Verum.lock");
  main.target = undefined;

  const { stderr } = await app.cog("install").succeeds();
  await useMirrors(app.checkout(), [mirror]).cog("install", "--locked").succeeds();

  expect(stderr).toContain(`trying the mirrors of ${main.url}`);
  expect(stderr).toMatch(`the mirror ${mirror.url} answered, with a view of the registry that is`);
  expect([app.read("Verum.lock"), app.links()]).toEqual([lock, ["gears"]]);

  await registry.package("gears", "1.2.0").publish();
  await advise(registry, advisory("VSA-1", "gears"));
  await mirror.renew();
  await app.cog("update").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.2.0" });
  expect(ids((await failedAudit(app)).findings)).toEqual(["VSA-1"]);
});

test("a mirror that is behind serves an entry that the home has seen to be current", async () => {
  const { registry, main, app } = await setUp();
  useMirrors(app, [await exportOf(registry)]);
  await registry.package("clock").publish();
  await app.cog("install").succeeds();
  await app.cog("audit").succeeds();
  main.target = undefined;

  await app.cog("update").succeeds();
  await app.cog("audit").succeeds();
});

test("`mirror-max-age` bounds a view's age, and each export renews it", async () => {
  const { registry, main, app } = await setUp();
  const [folder, { data }] = [scratch(), registry.server];
  const storage = { data, database: databaseSwitch(["--data", data]).VERUM_REGISTRY_DATABASE };
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 3.5 * 3_600_000 });
  await exportRegistry(storage, folder);
  vi.useRealTimers();
  const mirror = await serveFolder(folder);
  const key = `log-key = "${await logKeyOf(registry)}"`;
  const install = (settings: string) =>
    useMirrors(app.checkout(), [mirror], settings).cog("install");
  main.target = undefined;

  expect((await install(`${key}\nmirror-max-age = "1d"`).succeeds()).stderr).toContain(
    "that is 3 hours old",
  );
  await install(`${key}\nmirror-max-age = "2h"`).fails(
    "its view is 3 hours old, and `mirror-max-age` is 2h",
  );
  await install('mirror-max-age = "1d"').fails("no pinned key proves its age");
  await install("mirror-max-age = 2").fails("needs a number and a unit");

  expect(await exportRegistry(storage, folder)).toMatchObject({ written: 0 });
  await install(`${key}\nmirror-max-age = "2h"`).succeeds();
});

test("no key is pinned from a mirror, and nothing is kept of its unproved word", async () => {
  const { registry, main, app } = await setUp();
  const other = await startRegistry();
  await other.package("gears").publish();
  useMirrors(app, [await exportOf(other)]);
  main.target = undefined;

  const { stderr } = await app.cog("install").succeeds();

  expect(stderr).toContain("so nothing proves what it says");
  expect(app.read("Verum.lock")).not.toContain("log-keys");
  expect(existsSync(join(app.home, "logs"))).toBe(false);
  main.target = registry;
  await app.cog("install").succeeds();
  expect(app.read("Verum.lock")).toContain(await logKeyOf(registry));
});

test("an export is a registry with a log of its own right", async () => {
  const { registry } = await setUp();
  const site = await exportOf(registry);
  const app = project(site).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  await registry.package("gears", "1.1.0").publish();
  await site.renew();

  await app.cog("update").succeeds();
  await app.cog("log", "verify").succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "1.1.0" });
  expect(app.read("Verum.lock")).toContain(await logKeyOf(registry));
  expect(existsSync(join(site.folder, "v1/log/tile/0/000.p/2"))).toBe(true);
});
