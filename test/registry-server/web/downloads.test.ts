import { expect, test } from "vitest";
import { sql } from "../routes/wire.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";

const downloads = async ({ url }: { url: string }) =>
  JSON.parse(await (await fetch(`${url}/api/v1/search?q=gears`)).text())[0].downloads;

async function download({ url }: { url: string }, init?: RequestInit) {
  await (await fetch(`${url}/api/v1/cogs/gears/1.0.0/download`, init)).arrayBuffer();
}

test("replicas add up their downloads when they stop, without probes and resumptions", async () => {
  const registry = await startRegistry({ ownProcess: true });
  await registry.package("gears").publish();
  const { data } = registry.server;
  const replica = await serve({ ownProcess: true, data });

  for (const server of [registry, replica, replica]) await download(server);
  await download(registry, { method: "HEAD" });
  await download(registry, { headers: { range: "bytes=10-" } });
  await download(registry, { headers: { "if-none-match": "*" } });
  await Promise.all([registry.server.run.kill("SIGTERM"), replica.run.kill("SIGTERM")]);

  expect(await downloads(await serve({ data }))).toBe(3);
});

test("counts that cannot be saved are saved later", async () => {
  const registry = await startRegistry({ ownProcess: true });
  await registry.package("gears").publish();
  sql(registry.server, "alter table downloads rename to gone");

  await download(registry);
  await registry.server.run.prints(/cannot save download counts/, "stderr");
  sql(registry.server, "alter table gone rename to downloads");
  await registry.server.run.kill("SIGTERM");

  expect(await downloads(await serve({ data: registry.server.data }))).toBe(1);
});
