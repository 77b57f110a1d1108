import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expandManifest } from "../../../lib/publish/pack/expand.ts";
import { parseManifest, requireCog } from "../../../lib/formats/manifest/index.ts";
import { sha256Hex } from "../../../lib/formats/signing/index.ts";
import { type Handler, serveHttp } from "../../support/http.ts";
import { aCog } from "../../support/manifests.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, writeTree } from "../../support/scratch.ts";
import { advise, advisory, CRITICAL, failedAudit, ids } from "./advisories.ts";

const FIXTURES = join(import.meta.dirname, "../../../fixtures/formats/advisories-v1");
const fixture = (name: string) => readFileSync(join(FIXTURES, name), "utf8");
const database = (...advisories: unknown[]) => JSON.stringify({ format: 1, advisories });

/** A project that has `gears 1.0.0` locked from a static host. */
async function lockedAt(handler: Handler) {
  const site = await serveHttp(handler);
  const app = project(site).dependency("gears", "1").build();
  const pin = `name = "gears"\nversion = "1.0.0"\nsource = "registry+${site.url}"`;
  app.write({
    "Verum.lock": `version = 1\n[[cog]]\n${pin}\nchecksum = "sha256:${"0".repeat(64)}"\n`,
  });
  return app;
}

test("each cog is checked against its own registry, and the others are named", async () => {
  const [registry, other] = await Promise.all([startRegistry(), startRegistry()]);
  for (const name of ["gears", "oil"]) await registry.package(name).publish();
  await registry.package("clock").dependency("gears", "1").publish();
  await other.package("oil").publish();
  const app = project(registry)
    .dependency("clock", "1")
    .dependency("oil", { version: "1", registry: other.url })
    .dependency("near", { path: "near" })
    .build();
  app.write(aCog("near").tree("near"));
  await app.cog("audit").fails("there is no", "run `cog lock` first");
  await app.cog("lock").succeeds();
  expect((await app.cog("audit").succeeds()).stdout).toMatch("no findings in 3 registry cogs");
  const severity = [{ type: "CVSS_V3", score: CRITICAL }];
  await advise(
    registry,
    { ...advisory("A-1", "gears", "1.0.1"), severity },
    advisory("A-2", "oil"),
  );
  await advise(other, { ...advisory("B-1", "oil"), summary: "\x1b[2Jx\ny" });

  const { stdout } = await app.cog("audit").fails();

  expect(stdout).toBe(`A-1: gears 1.0.0
  summary:  A flaw in gears
  severity: critical (9.8)
  path:     app > clock > gears
  fixed:    1.0.1

B-1: oil 1.0.0
  summary:  \\u001b[2Jx y
  severity: unknown
  path:     app > oil
  fixed:    the advisory names no fixed version

not checked: near 1.0.0 (path+near)
2 findings in 3 registry cogs
`);
  expect((await app.cog("audit").fails()).stdout).toBe(stdout);
  expect((await app.cog("audit", "--offline").fails("0 minutes old")).stdout).toBe(stdout);
  app.edit("verum.toml", 'clock = "1"', 'clock = "2"');
  await app.cog("audit").fails("out of date", "`clock 2`");
});

test("a database that cannot be had is an error, and leaves the mirror alone", async () => {
  let answer: Handler = (_, response) => response.end(database());
  const app = await lockedAt((request, response) => answer(request, response));
  await app.cog("audit", "--offline").fails("no usable mirror");
  await app.cog("audit").succeeds();
  const mirror = readTree(join(app.home, "advisories"));
  const faults: [Handler, string][] = [
    [(_, response) => response.writeHead(404).end(), "status 404"],
    [(_, response) => response.end("<html>Sign in</html>"), "HTML page"],
    [(_, response) => response.end(database().slice(0, -2)), "not JSON"],
    [(_, response) => response.end("{}"), "format"],
    [(request) => request.socket.destroy(), "cannot reach"],
  ];
  for (const [handler, cause] of faults) {
    answer = handler;
    expect((await app.cog("audit").fails("nothing was audited", cause)).stdout).toBe("");
  }
  expect(readTree(join(app.home, "advisories"))).toEqual(mirror);
  writeTree(join(app.home, "advisories"), { [Object.keys(mirror)[0]!]: '{"format":1' });
  await app.cog("audit", "--offline").fails("no usable mirror");
});

test("the first formats of the database and the mirror are read, and the mirror's age is given", async () => {
  const app = await lockedAt((_, response) => response.end(fixture("database.json")));
  const path = `advisories/cog-v1/${sha256Hex(app.registry).slice(0, 32)}.json`;
  writeTree(app.home, {
    [path]: fixture("mirror.json").replace("https://cogs.example.com", app.registry),
  });

  expect((await app.cog("audit", "--offline").fails(/is \d+ days old/)).stdout).toMatch(
    "EX-2026-1",
  );
  expect(ids((await failedAudit(app)).findings)).toEqual(["EX-2026-1"]);
});

test("an advisory that cannot be evaluated is named, and fails the audit if it may apply", async () => {
  const served: unknown[] = [advisory("A-1", "clock", "soon")];
  const app = await lockedAt((_, response) => response.end(database(...served)));
  expect((await app.cog("audit").succeeds()).stderr).toMatch("cannot evaluate advisory A-1");

  served.push(advisory("A-2", "gears", "soon"), null);
  const { stdout } = await app.cog("audit").fails(/A-2 .*`soon`/, "number 3");
  expect(stdout).toBe("incomplete: 2 advisories could not be evaluated\n");
});

test("aliases are one finding, which an ignore hides by any of its names until it expires", async () => {
  const aliased = ["A-1", "B-1"].map((id) => ({ ...advisory(id, "gears"), aliases: ["CVE-1"] }));
  const app = await lockedAt((_, response) => response.end(database(...aliased)));
  const manifest = app.read("verum.toml");
  const ignore = (fields: string) =>
    app.write({ "verum.toml": `${manifest}[audit]\nignore = [{ ${fields} }]\n` });
  expect((await failedAudit(app)).findings).toMatchObject([
    { id: "A-1", aliases: ["CVE-1", "B-1"] },
  ]);

  ignore('id = "cve-1", reason = "unused", expires = 2999-01-01');
  expect(await app.cog("audit", "--json").json()).toMatchObject({
    findings: [],
    ignored: [{ id: "A-1", reason: "unused", expires: "2999-01-01" }],
  });
  ignore('id = "B-1", reason = "unused", expires = "2999-01-01"');
  expect((await app.cog("audit").succeeds()).stdout).toMatch("ignored until 2999-01-01: A-1");
  const parsed = requireCog(parseManifest(app.read("verum.toml"), "verum.toml"), "verum.toml");
  expect(expandManifest(parsed, { registryUrl: () => undefined })).not.toMatch("unused");
  ignore('id = "A-1", reason = "unused", expires = 2020-01-01');
  await app.cog("audit").fails("the ignore for A-1 expired on 2020-01-01");
  ignore('id = "A-1", reason = "unused", expires = "2999-02-30"');
  await app.cog("audit").fails(/verum.toml:\d+:\d+: an ignore needs the date/);
  ignore('id = "A-1", expires = 2999-01-01');
  await app.cog("audit").fails("has no `reason`");
});

test("an advisory that is withdrawn on a day that does not exist stays in force, with a warning", async () => {
  const withdrawn = { ...advisory("A-1", "gears"), withdrawn: "2020-02-30T00:00:00Z" };
  const app = await lockedAt((_, response) => response.end(database(withdrawn)));

  const { stdout } = await app.cog("audit").fails("there is no time 2020-02-30T00:00:00Z");

  expect(stdout).toMatch("1 finding in 1 registry cog\n");
});
