import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { advise, advisory, failedAudit, ids } from "../../maintenance/audit/advisories.ts";
import { front, serveHttp, type Site } from "../../support/http.ts";
import { logKeyOf, useMirrors } from "../../support/log.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { writeTree } from "../../support/scratch.ts";
import { relay } from "./relay.ts";

const plainReads = ({ requests }: Site) =>
  requests.flatMap(({ method, url }) => (method === "GET" ? url : []));

test("reads fail over past broken mirrors to the same lock, without the token", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "clock", "dial"]) await registry.package(name).publish();
  await advise(registry, advisory("VSA-1", "gears"));
  const [main, good, wrong] = [await relay(registry), await relay(registry), await front(registry)];
  wrong.tamper = (path, body) => (path.includes("blobs") ? "other bytes" : body);
  const page = await serveHttp((_, response) =>
    response.writeHead(200, { "content-type": "text/html" }).end("<html>"),
  );
  const empty = await serveHttp((_, response) => response.writeHead(404).end());
  const cut = await serveHttp((_, response) => response.destroy());
  const build = () =>
    project(main).dependency("gears", "1").dependency("clock", "1").dependency("dial", "1").build();
  const direct = useMirrors(build(), [good]);
  await direct.cog("install").succeeds();
  expect(good.requests).toEqual([]);

  main.state = "failing";
  main.requests.length = 0;
  const app = useMirrors(build(), [cut, page, empty, wrong, good]);
  app.configure(`log-key = "${await logKeyOf(registry)}"`);
  const login = await registry.homeOf("reader");
  const saved = readFileSync(join(login, "credentials.toml"), "utf8");
  writeTree(app.home, { "credentials.toml": saved.replace(registry.url, good.url) });
  await app.run(["install"], { env: { VERUM_TOKEN: "for-the-registry" } }).succeeds();

  expect(app.read("Verum.lock")).toBe(direct.read("Verum.lock"));
  for (const dead of [main, cut, page]) expect(new Set(plainReads(dead)).size).toBe(1);
  const tokens = (...sites: Site[]) => [
    ...new Set(
      sites.flatMap(({ requests }) => requests.map(({ headers }) => headers.authorization)),
    ),
  ];
  expect(tokens(main)).toEqual(["Bearer for-the-registry"]);
  expect(tokens(cut, page, empty, wrong)).toEqual([undefined]);
  expect(saved).toContain(tokens(good)[0]!.replace("Bearer ", ""));
  expect(ids((await failedAudit(app)).findings)).toEqual(["VSA-1"]);

  await app.run(["yank", "gears@1.0.0"], { env: { VERUM_TOKEN: registry.token } }).fails();
  expect(main.requests.map(({ method }) => method)).toContain("PUT");
  expect(good.requests.map(({ method }) => method)).not.toContain("PUT");
});

test("a mirror that lacks a locked version is skipped, and is no proof of its absence", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const old = await (await fetch(`${registry.url}/v1/index/gears`)).text();
  await registry.package("gears", "1.1.0").publish();
  const [main, good, stale] = [await relay(registry), await relay(registry), await front(registry)];
  stale.tamper = (path, body) => (path.includes("index") ? old : body);
  const app = project(main).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  main.state = "failing";

  const colleague = app.checkout();
  colleague.configure(
    `[registry]\nindex = "${main.url}"\nmirrors = ["${stale.url}", "${good.url}"]`,
  );
  await colleague.cog("install", "--locked").succeeds();
  const { stderr } = await useMirrors(app.checkout(), [stale]).cog("install").fails();

  expect(colleague.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.1.0\n");
  expect(stderr).toContain("it lacks `gears 1.1.0`");
});

test.each([401, 404, 410])("the registry's own answer %i is final", async (status) => {
  const error = { code: "refused", message: "not here" };
  const main = await serveHttp((_, response) =>
    response.writeHead(status).end(JSON.stringify({ error })),
  );
  const mirror = await serveHttp((_, response) => response.writeHead(404).end());

  await useMirrors(project(main).dependency("gears", "1").build(), [mirror]).cog("install").fails();

  expect([plainReads(main).length, mirror.requests.length]).toEqual([1, 0]);
});
