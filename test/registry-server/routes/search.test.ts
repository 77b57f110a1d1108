import { expect, test } from "vitest";
import { LIMITS } from "../../../lib/base/limits.ts";
import type { SearchPage } from "../../../lib/formats/protocol/index.ts";
import { front } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";
import { BACK_TO_SCHEMA_5, sql } from "./wire.ts";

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

async function found(registry: { url: string }, ...words: string[]): Promise<string[]> {
  const page = await project(registry)
    .build()
    .cog("search", ...words, "--json")
    .json();
  return (page as SearchPage).cogs.map(({ name }) => name);
}

test("a pre-release stands for a cog only while it has no other version", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "2.0.0-rc.1").file("README.md", "steel").publish();
  await registry.package("gears", "1.0.0").file("README.md", "brass").publish();
  expect([await found(registry, "brass"), await found(registry, "steel")]).toEqual([["gears"], []]);

  await registry.yank("gears", "1.0.0");
  expect([await found(registry, "brass"), await found(registry, "steel")]).toEqual([[], ["gears"]]);

  // As schema 4 had it: the pre-release is listed beside a full release.
  await registry.server.stop();
  sql(registry.server, "update releases set yanked = 0");
  for (const statement of BACK_TO_SCHEMA_5) sql(registry.server, statement);
  sql(registry.server, "delete from schema_migrations where version >= 5");
  const migrated = await serve({ data: registry.server.data });
  expect([await found(migrated, "brass"), await found(migrated, "steel")]).toEqual([["gears"], []]);
});

test("whole words of a README match, after every cog that matches without one", async () => {
  const registry = await startRegistry();
  const readme = "# Brass ESCAPEMENTS\n\n[Zähne](https://example.com/badge) of steel, steel.";
  await registry.package("brass").file("README.md", readme).publish();
  await registry
    .package("anvil")
    .file("readme.txt", Buffer.from("\uFEFFsteel brass", "utf16le"))
    .publish();
  await registry.package("zinc").set("cog", "description", "brassy steelwork").publish();
  await registry.package("odd").file("README", Buffer.from("steel \xff", "latin1")).publish();

  expect(await found(registry, "escapements", "zahne")).toEqual(["brass"]);
  expect(await found(registry, "steel")).toEqual(["zinc", "anvil", "brass"]);
  expect(await found(registry, "brass", "steel")).toEqual(["zinc", "brass", "anvil"]);
  for (const word of ["escape", "badge"]) expect(await found(registry, word)).toEqual([]);

  await registry.package("brass", "1.1.0").set("cog", "keywords", ["steel"]).publish();
  expect(await found(registry, "steel")).toEqual(["brass", "zinc", "anvil"]);
  expect(await found(registry, "escapements")).toEqual([]);
  await registry.yank("brass", "1.1.0");
  expect(await found(registry, "steel")).toEqual(["zinc", "anvil", "brass"]);
});

test("only the start of a long README is searched", async () => {
  const registry = await startRegistry();
  const words = Array.from({ length: LIMITS.indexedReadmeWords - 1 }, (_, at) => `w${at}`);
  const dots = ".".repeat(LIMITS.indexedReadmeLength - "within".length);
  await registry
    .package("varied")
    .file("README.md", `${words.join(" ")} w0 within beyond`)
    .publish();
  await registry.package("long").file("README.md", `${dots}within beyond`).publish();

  expect(await found(registry, "within")).toEqual(["long", "varied"]);
  expect(await found(registry, "beyond")).toEqual([]);
});
