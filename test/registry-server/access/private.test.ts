import { expect, test } from "vitest";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { advisory, call, status } from "./support.ts";

test("a private registry tells an anonymous caller nothing, and a cookie only reads", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  await registry.package("gears").publish();
  const index = await (await call(registry, registry.token, "/v1/index/gears")).text();
  const blob = `/v1/blobs/sha256/${/"checksum":"sha256:(\w+)/.exec(index)![1]}`;
  const reads = [
    blob,
    "/v1/index/gears",
    "/v1/search?q=gears",
    "/v1/advisories",
    "/v1/cogs/gears/1.0.0",
  ];
  const cookie = { cookie: `theme=dark; cog_token=${registry.token}` };

  const answers = new Set<string>();
  for (const path of [...reads, "/v1/index/geers", "/v1/nothing"]) {
    const reply = await fetch(registry.url + path);
    expect(reply.status, path).toBe(401);
    answers.add(await reply.text());
  }
  expect(answers.size).toBe(1);
  expect((await fetch(`${registry.url}/`, { redirect: "manual" })).ok).toBe(false);
  expect((await fetch(`${registry.url}/v1/index`, { method: "POST" })).status).toBe(401);
  expect((await fetch(`${registry.url}/healthz`)).status).toBe(200);
  for (const path of reads) {
    const reply = await fetch(registry.url + path, { headers: cookie });
    expect(reply.status, path).toBe(200);
    expect(reply.headers.get("cache-control")).toMatch(/^private(?!.*public)/);
  }
  const write = await fetch(`${registry.url}/v1/tokens`, { method: "POST", headers: cookie });
  expect(write.status).toBe(401);
});

test("the client installs, searches and audits with a login, and is told to get one", async () => {
  const registry = await startRegistry({ args: ["--private"] });
  await registry.package("gears").publish();
  expect(await status(registry, registry.token, "/v1/advisories", advisory("VSA-1", "gears"))).toBe(
    200,
  );
  const app = project(registry)
    .dependency("gears", "1")
    .build(await registry.homeOf("reader"));

  await app.cog("install").succeeds();
  expect(app.links()).toEqual(["gears"]);
  expect((await app.cog("search", "gears").succeeds()).stdout).toContain("gears");
  expect((await app.cog("audit").finished).stdout).toContain("VSA-1");
  expect((await app.cog("whoami").succeeds()).stdout).toContain(`reader at ${registry.url}`);

  await app.cog("logout").succeeds();
  await app.cog("whoami").fails("not logged in");
  await app.cog("search", "gears").fails("cog login");
  await project(registry).dependency("gears", "1").build().cog("install").fails("cog login");
});
