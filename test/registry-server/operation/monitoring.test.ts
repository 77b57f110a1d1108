import { once } from "node:events";
import { expect, test } from "vitest";
import { refusal, sql } from "../routes/wire.ts";
import { startRegistry } from "../../support/registry.ts";
import { type Server, serve } from "../../support/server.ts";

const statusOf = async (url: string, init?: RequestInit) => {
  const reply = await fetch(url, init);
  await reply.arrayBuffer();
  return reply.status;
};

/** About 2 MiB of log, which is more than a pipe and the backlog hold. */
async function flood({ url }: Server) {
  const path = `/v1/cogs/${"%22".repeat(60)}/${"%22".repeat(60)}`;
  const client = async () => {
    for (let sent = 0; sent < 600; sent++) expect(await statusOf(url + path)).toBe(400);
  };
  await Promise.all(Array.from({ length: 8 }, client));
}

test("health is 503 while the database cannot answer", async () => {
  const server = await serve();
  sql(server, "alter table users rename to gone");
  await refusal(fetch(`${server.url}/healthz`), 503, "storage-unavailable");
  sql(server, "alter table gone rename to users");
  expect(await statusOf(`${server.url}/healthz`)).toBe(200);
});

test("metrics count by route, so that requests cannot add series", async () => {
  const { url } = await serve();
  for (const name of ["zebra1", "zebra2"]) {
    await statusOf(`${url}/v1/index/${name}`);
    await statusOf(`${url}/${name}`, { method: "DELETE" });
  }

  const text = await (await fetch(`${url}/metrics`)).text();

  expect(text).toContain('_count{method="GET",route="/v1/index/:name",status="404"} 2');
  expect(text).toContain('_count{method="other",route="other",status="404"} 2');
  expect(text).toContain("process_resident_memory_bytes");
  expect(text).not.toContain("zebra");
});

test("a private registry's metrics and description need a login", async () => {
  const { url, token } = await startRegistry({ args: ["--private"] });
  for (const path of ["/metrics", "/openapi.json", "/api/v1/search?q=a"]) {
    expect(await statusOf(url + path)).toBe(401);
    expect(await statusOf(url + path, { headers: { authorization: `Bearer ${token}` } })).toBe(200);
  }
});

test("the log is JSON, without successful reads, secrets or control characters", async () => {
  const registry = await startRegistry({ ownProcess: true });
  const { url, token } = registry;
  await registry.package("gears").publish();
  await statusOf(`${url}/v1/index/gears`);
  const batch = JSON.stringify({ wants: [{ name: "gears", req: "1" }], have: [], checksums: [] });
  for (const route of ["index", "blobs"])
    await registry.post(`/v1/batch/${route}`, { "content-type": "application/json" }, batch);
  await statusOf(`${url}/v1/index/${token.replace("_", "%5F")}?q=hush`, {
    headers: { cookie: "a=hush" },
  });
  await statusOf(`${url}/v1/index/a%1B%0A%C2%9B%E2%80%AEb`);
  await statusOf(`${url}/v1/index/%zz`);

  const { stderr } = await registry.server.run.kill("SIGTERM");

  const entries = stderr
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(entries.filter(({ message }) => message === "request")).toMatchObject([
    { route: "/v1/account/history" },
    { level: "info", method: "POST", route: "/v1/publish", status: 201, user: "maker" },
    { path: "/v1/index/[token]" },
    { path: `/v1/index/a${"\uFFFD".repeat(4)}b` },
    { method: "GET", status: 400 },
  ]);
  expect(stderr).not.toMatch(new RegExp(`hush|${token.slice(4)}`));
});

test.each([
  ["debug", true],
  ["warn", false],
])("at --log-level %s, requests are logged: %s", async (level, logged) => {
  const { url, run } = await serve({ ownProcess: true, args: ["--log-level", level] });
  await statusOf(`${url}/healthz`);
  await statusOf(`${url}/v1/index/absent`);
  const { stderr } = await run.kill("SIGTERM");
  expect([stderr.includes("/healthz"), stderr.includes("absent")]).toEqual([logged, logged]);
});

test("a log that nobody reads loses lines, and holds up neither requests nor the stop", async () => {
  const server = await serve({ ownProcess: true });
  const { process: child } = server.run;
  child.stderr!.pause();
  await flood(server);
  child.stderr!.resume();
  await server.run.prints(/log lines were dropped/, "stderr");

  child.stderr!.pause();
  await flood(server);
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([0, null]);
  child.stderr!.resume();
});

test("the server outlives a closed log", async () => {
  const { url, run } = await serve({ ownProcess: true });
  await once(run.process.stderr!.destroy(), "close");
  for (const name of ["a", "b", "c"]) expect(await statusOf(`${url}/v1/index/${name}`)).toBe(404);
  expect((await run.kill("SIGTERM")).code).toBe(0);
});
