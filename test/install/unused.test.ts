// The lock covers cogs that are disabled, and so never reach the store.

import { expect, test } from "vitest";
import { front } from "../support/http.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

const FULL = { env: { COG_TRACE: "1" } };

async function installed() {
  const registry = await startRegistry();
  for (const name of ["clock", "checker", "bell"]) await registry.package(name).publish();
  await registry.package("gears").dependency("bell", { version: "1", optional: true }).publish();
  const site = await front(registry);
  const app = project(site)
    .dependency("gears", "1")
    .dependency("clock", { version: "1", optional: true })
    .dependency("checker", "1", "dev_dependencies")
    .feature("loud", "gears/bell")
    .build();
  await app.cog("install", "--no-dev").succeeds();
  site.requests.length = 0;
  return { registry, site, app };
}

test.each([["install"], ["install", "--locked"], ["tree"], ["metadata"]])(
  "%s %s asks nothing about cogs that are disabled",
  async (...command) => {
    const { site, app } = await installed();
    const lock = app.read("Verum.lock");

    await app.run([...command, "--no-dev"], FULL).succeeds();

    expect(site.requests.map(({ url }) => url)).toEqual([]);
    expect([app.links(), app.read("Verum.lock")]).toEqual([["gears"], lock]);
  },
);

test("a cog that is enabled later is fetched with its latest index entry", async () => {
  const { registry, app } = await installed();
  await registry.yank("bell", "1.0.0", "cracked");

  const { stderr } = await app.cog("install", "--features", "loud").succeeds();

  expect(stderr).toContain("cracked");
  expect(app.links()).toEqual(["bell", "checker", "gears"]);
});

test("the pin of a cog that is disabled is still checked", async () => {
  const { app } = await installed();
  app.edit("Verum.lock", app.lock().clock!.content!, `sha256:${"0".repeat(64)}`);

  await app.cog("install", "--no-dev").fails("error[checksum-mismatch]");
});
