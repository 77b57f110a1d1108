import { expect, test } from "vitest";
import type { SearchPage } from "../../lib/protocol/index.ts";
import { front } from "../support/http.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

test("search matches prefixes, ranks names over keywords over descriptions, and pages", async () => {
  const registry = await startRegistry();
  await registry
    .package("about")
    .set("cog", "description", "Café for HTTP\nforged 9.9.9 \u001b[2J")
    .publish();
  await registry.package("client").set("cog", "keywords", ["http"]).publish();
  await registry.package("a_http").publish();
  await registry.package("httpd").publish();
  await registry.package("http").publish();
  await registry.package("gears").publish();
  const get = (query: string) => fetch(`${registry.url}/v1/search?${query}`);
  const names = async (q: string) =>
    ((await (await get(`q=${encodeURIComponent(q)}`)).json()) as SearchPage).cogs.map(
      ({ name }) => name,
    );
  const app = project(registry).build();

  expect(await names("HTTP")).toEqual(["http", "a_http", "httpd", "client", "about"]);
  expect(await names("cafe ht")).toEqual(["about"]);
  expect(await names("a-http")).toEqual(["a_http", "about"]);
  for (const text of ["%", "_", "ttp", "' or 1=1 --", ""]) expect(await names(text)).toEqual([]);
  for (const query of [
    "",
    "q=a&limit=101",
    "q=a&page=0",
    "q=a&q=b",
    "q=a+b+c+d+e+f+g+h+i",
    `q=${"a".repeat(201)}`,
  ])
    expect((await get(query)).status, query).toBe(400);
  expect(await app.cog("search", "http", "--limit", "2", "--page", "2", "--json").json()).toEqual({
    total: 5,
    page: 2,
    limit: 2,
    cogs: [
      { name: "httpd", version: "1.0.0" },
      { name: "client", version: "1.0.0" },
    ],
  });
  const { stdout } = await app.cog("search", "cafe").succeeds();
  expect(stdout).toBe("about  1.0.0  Café for HTTP forged 9.9.9 \\u001b[2J\n");
  expect((await app.cog("search", "a", "--limit", "many").finished).code).toBe(2);
  await app
    .cog("search", "http", "--registry", (await front(registry)).url)
    .fails("offers no search");
});

test("search follows each cog's newest unyanked version", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.10.0").set("cog", "description", "steel").publish();
  await registry.package("gears", "1.9.0").set("cog", "description", "brass").publish();
  const versions = async (q: string) =>
    ((await (await fetch(`${registry.url}/v1/search?q=${q}`)).json()) as SearchPage).cogs.map(
      ({ version }) => version,
    );

  expect([await versions("steel"), await versions("brass")]).toEqual([["1.10.0"], []]);
  await registry.yank("gears", "1.10.0");
  expect([await versions("steel"), await versions("brass")]).toEqual([[], ["1.9.0"]]);
  await registry.yank("gears", "1.9.0");
  expect(await versions("gears")).toEqual([]);
});
