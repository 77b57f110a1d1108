import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../../lib/base/files/index.ts";
import { advise, advisory } from "../../maintenance/audit/advisories.ts";
import { BACK_TO_SCHEMA_5, sql } from "../routes/wire.ts";
import { TEST_KEY } from "../../support/archives.ts";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { serve } from "../../support/server.ts";
import { shows, visit } from "./support.ts";

test("an empty registry says how to publish, and guesses no address behind a proxy", async () => {
  const server = await serve();
  await shows(server, "/", `cog login --registry ${server.url}`, "cog publish");
  const proxied = await visit(server, "/", { headers: { "x-forwarded-for": "127.0.0.1" } });
  expect(proxied.text).toContain("cog login --registry URL");
});

test("a cog's pages show its releases, trust, dependencies, dependents and advisories", async () => {
  const registry = await startRegistry();
  const { data } = registry.server;
  await registry.package("oil").publish();
  for (const version of ["1.0.0", "1.1.0", "1.2.0", "2.0.0-rc.1"]) {
    await registry
      .package("Big_Gears", version)
      .set("cog", "description", "Turns things")
      .set("cog", "verification", "static")
      .dependency("oil", { version: "^1.0", optional: true })
      .feature("smooth", "dep:oil")
      .file("README.md", `# Read me ${version}`)
      .publish();
  }
  await registry.package("clock").dependency("big-gears", "1").publish();
  await registry.yank("Big_Gears", "1.2.0", "It slips");
  await shows(registry, "/cogs/big-gears/advisories", "has no advisory");
  await advise(registry, advisory("VSA-1", "big-gears", "1.1.0"), {
    ...advisory("VSA-2", "big-gears"),
    withdrawn: "2020-01-01T00:00:00Z",
  });
  await cog([
    "registry",
    "user",
    "attest",
    "maker",
    "example.com/maker",
    "--data",
    data,
  ]).succeeds();

  const latest = await shows(
    registry,
    "/cogs/big-gears",
    "Big_Gears 1.1.0 Turns things",
    "cog add Big_Gears Read me 1.1.0",
    "oil ^1.0 optional",
    "smooth dep:oil",
    "Verification static",
    "Signed by maker Attested as example.com/maker",
    TEST_KEY.publicKey,
    "It slips",
    "Dependents clock",
  );
  expect(latest.text).not.toContain("VSA");
  expect(latest.markup).not.toMatch(/(?:href|action)="\//);
  await shows(
    registry,
    "/cogs/big-gears/1.0.0",
    "cog add Big_Gears@=1.0.0",
    "VSA-1",
    "Fixed in 1.1.0",
  );
  expect((await shows(registry, "/cogs/big-gears/1.2.0", "yanked. It slips")).text).not.toContain(
    "cog add",
  );
  await shows(registry, "/cogs/big-gears/versions", "1.2.0 yanked It slips", "1.0.0 advisory");
  await shows(registry, "/cogs/big-gears/advisories", "Advisories 1", "It affects 1.0.0.");
  await shows(registry, "/users/MAKER", "Owns 3 cogs", "example.com/maker", TEST_KEY.publicKey);
  await shows(registry, "/", "Recent releases clock 1.0.0");

  await advise(registry, advisory("VSA-1", "big-gears", "1.2.0"));
  await shows(registry, "/cogs/big-gears", "VSA-1", "Fixed in 1.2.0");

  await registry.package("clock", "2.0.0").publish();
  await shows(registry, "/cogs/big-gears/dependents", "No cog in this registry");
  await registry.yank("clock", "2.0.0");
  await shows(registry, "/cogs/big-gears/dependents", "clock 1.0.0");
});

test("search is ranked and paged", async () => {
  const registry = await startRegistry();
  for (let at = 10; at < 31; at++)
    await registry.package(`a${at}`).set("cog", "description", "Has gears").publish();
  await registry.package("gears").publish();

  const first = await shows(
    registry,
    "/?q=gears",
    "22 cogs for “gears” gears 1.0.0 a10",
    "Page 1 of 2",
  );
  expect(first.markup).toContain('href="?q=gears&#38;page=2"');
  await shows(registry, "/?q=gears&page=2", "” a29 1.0.0 Has gears a30");
  await shows(registry, "/?q=nothing", "No cogs for");
  await shows(registry, "/cogs/", "22 cogs");
  expect((await visit(registry, "/?q=gears&page=3")).text).toContain("ends at page 2");
  expect((await visit(registry, "/?page=x")).status).toBe(400);
});

test("a large API is paged, filtered and compared", async () => {
  const registry = await startRegistry();
  const many = Array.from({ length: 900 }, (_, at) => `public fn f${1000 + at}(x: Int) {}\n`).join(
    "",
  );
  const publish = (version: string, more: string) =>
    registry
      .package("gears", version)
      .file("src/mod.vr", many + more)
      .publish();
  await publish("1.0.0", "public fn turn(by: Int) {}");
  await publish("1.1.0", "public fn turn(by: Int) {}\npublic fn old() {}");
  await publish("2.0.0", "public fn turn(by: Float) {}\npublic fn brake() {}");

  const second = await shows(
    registry,
    "/cogs/gears/2.0.0/api?page=2",
    "903 public items",
    "fn f1199(x: Int)",
  );
  expect(second.text.match(/fn f\d+/g)).toHaveLength(200);
  await shows(registry, "/cogs/gears/2.0.0/api?q=TUR", "1 of 903", "fn turn(by: Float)");
  await shows(
    registry,
    "/cogs/gears/2.0.0/changes",
    "3 changes since 1.1.0, 2 breaking",
    "old removed breaking fn old() turn changed breaking fn turn(by: Int) fn turn(by: Float) brake added",
  );
  await shows(
    registry,
    "/cogs/gears/2.0.0/changes?from=1.0.0",
    "2 changes since 1.0.0, 1 breaking",
  );
  await shows(registry, "/cogs/gears/1.0.0/changes", "no earlier version");
});

test("what is missing or taken down is said on a page, with a near name", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("gears").dependency("oil", "1").file("README.md", "Hello").publish();
  const down = ["take-down", "gears@1.0.0", "--reason", "Malware", "--data", registry.server.data];
  await cog(["registry", ...down]).succeeds();

  for (const [path, status, text] of [
    ["/cogs/geers", 404, "Did you mean gears?"],
    ["/cogs/gears/1.0.0", 410, "Malware"],
    ["/cogs/gears", 404, "no version left"],
    ["/cogs/oil/9.0.0/api", 404, "no version 9.0.0"],
    ["/users/nobody", 404, "no user named nobody"],
    ["/no/such/page", 404, "Not Found"],
  ] as const) {
    const page = await visit(registry, path, { headers: { accept: "text/html" } });
    expect([path, page.status, page.text]).toEqual([path, status, expect.stringContaining(text)]);
  }
  expect((await visit(registry, "/no/such/page")).markup).toContain('"code":"not-found"');
  await shows(registry, "/cogs/oil", "Dependents 0");
});

test("a README needs no archive, and one in any encoding or size gets an answer", async () => {
  const registry = await startRegistry();
  const cases = [
    ["ReadMe.MD", Buffer.from("\uFEFF# Größe\r\n", "utf16le"), 'id="readme-größe">Größe</h2>'],
    ["README", "*as is*", '<pre class="plain">*as is*</pre>'],
    ["README.md", Buffer.from("caf\xE9 au lait", "latin1"), "UTF-8"],
    ["README.md", "x".repeat(128 * 1024 + 1), "larger than 128 KiB"],
  ] as const;
  for (const [at, [path, bytes]] of cases.entries())
    await registry.package(`c${at}`).file(path, bytes).publish();
  removeTree(join(registry.server.data, "blobs"));

  for (const [at, [, , markup]] of cases.entries())
    expect((await shows(registry, `/cogs/c${at}`)).markup).toContain(markup);
});

test("releases from before the pages' tables get their README and dependents", async () => {
  const registry = await startRegistry();
  await registry.package("oil").file("README.md", "Slippery").publish();
  await registry.package("gears").dependency("oil", "1").publish();
  await registry.server.stop();
  for (const statement of [
    "drop table release_docs",
    "drop table dependents",
    ...["releases_by_time", "releases_by_publisher", "tokens_by_id"].map(
      (name) => `drop index ${name}`,
    ),
    ...BACK_TO_SCHEMA_5,
    "delete from schema_migrations where version >= 3",
  ])
    sql(registry.server, statement);

  await shows(
    await serve({ data: registry.server.data }),
    "/cogs/oil",
    "Slippery",
    "Dependents gears",
  );
});
