import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { parseIndexLines } from "../../lib/formats/protocol/index.ts";
import { serveHttp } from "../support/http.ts";
import { type App, project } from "../support/project.ts";
import { type Registry, startRegistry } from "../support/registry.ts";

const [INDEX, BLOBS] = ["/v1/batch/index", "/v1/batch/blobs"];

/** Passes everything on. `tamper` returns the bytes to send instead, or `undefined` to hang. */
async function watched(registry: Registry) {
  const watch = {
    seen: [] as { path: string; body: Buffer }[],
    before: async (_path: string) => {},
    tamper: (_path: string, body: Buffer): Buffer | string | undefined => body,
    paths: () => watch.seen.splice(0).map(({ path }) => path),
  };
  const site = await serveHttp(async (request, response) => {
    const { url: path = "", method = "GET" } = request;
    const headers = { "content-type": "application/json" };
    const sent = method === "POST" ? { headers, body: await buffer(request) } : {};
    await watch.before(path);
    const reply = await fetch(registry.url + path, { method, ...sent });
    const body = Buffer.from(await reply.arrayBuffer());
    watch.seen.push({ path, body });
    const changed = watch.tamper(path, body);
    if (changed !== undefined) response.writeHead(reply.status).end(changed);
  });
  return Object.assign(watch, { url: site.url });
}

/** Each of `link-0` and up needs the next. */
async function chain(length: number) {
  const registry = await startRegistry();
  for (let at = length - 1; at >= 0; at--) {
    const release = registry.package(`link-${at}`);
    await (at === length - 1 ? release : release.dependency(`link-${at + 1}`, "1")).publish();
  }
  const site = await watched(registry);
  return { registry, site, app: project(site).dependency("link-0", "1").build() };
}

function archivesIn(replies: { path: string; body: Buffer }[]) {
  const bodies = replies.flatMap(({ path, body }) =>
    path === BLOBS ? body.toString("latin1") : [],
  );
  return bodies.join().match(/sha256:\w{64} \d+\n/g);
}

function expectWhole(app: App, length: number) {
  expect(app.links()).toHaveLength(length);
  for (const name of app.links())
    expect(app.read(`target/cogs/${name}/src/lib.vr`)).toBe(`// ${name} 1.0.0\n`);
  expect(readdirSync(join(app.home, "store/cog-v1/tmp"))).toEqual([]);
}

test("a cold install of a deep graph takes two requests, with a lock or without", async () => {
  const { site, app } = await chain(60);

  await app.cog("install").succeeds();
  expect(site.paths().sort()).toEqual([BLOBS, INDEX]);
  const colleague = app.checkout();
  await colleague.cog("install", "--locked").succeeds();
  expect(site.paths().sort()).toEqual([BLOBS, INDEX]);

  expectWhole(app, 60);
  expectWhole(colleague, 60);
});

test("an empty store asks for the archives without waiting for the index", async () => {
  const { site, app } = await chain(5);
  let onArchives = () => {};
  const archivesAsked = new Promise<void>((resolve) => (onArchives = resolve));
  site.before = async (path) => (path === INDEX ? archivesAsked : onArchives());

  await app.cog("install").succeeds();

  expect(site.paths().sort()).toEqual([BLOBS, INDEX]);
  expectWhole(app, 5);
});

test("a guessed archive that comes first and cannot be staged fails the install", async () => {
  const { site, app } = await chain(3);
  mkdirSync(join(app.home, "store/cog-v1"), { recursive: true });
  writeFileSync(join(app.home, "store/cog-v1/tmp"), "");
  site.before = async (path) => (path === INDEX ? sleep(500) : undefined);

  await app.cog("install").fails("cog-v1/tmp");

  expect(app.links()).toEqual([]);
});

test("with no lock, an archive that the store has is not sent again", async () => {
  const { site, app } = await chain(5);
  const other = app.checkout({ home: app.home });
  other.edit("verum.toml", "link-0", "link-2");
  await other.cog("install").succeeds();
  site.paths();

  await app.cog("install").succeeds();

  expect(archivesIn(site.seen)).toHaveLength(2);
  expectWhole(app, 5);
});

test("a registry that sends no archives for wants is asked for them by checksum", async () => {
  const { site, app } = await chain(5);
  let replies = 0;
  site.tamper = (path, body) => (path === BLOBS && replies++ === 0 ? "" : body);

  await app.cog("install").succeeds();

  expect(site.paths().sort()).toEqual([BLOBS, BLOBS, INDEX]);
  expectWhole(app, 5);
});

test("an entry that the client has is not sent again", async () => {
  const { registry, site, app } = await chain(3);
  await app.cog("install").succeeds();
  await registry.package("link-2", "1.1.0").publish();
  site.paths();

  await app.cog("update").succeeds();

  const lines = parseIndexLines(String(site.seen[0]!.body));
  expect(lines.map(({ name, json }) => [name, json !== ""])).toEqual([
    ["link-0", false],
    ["link-1", false],
    ["link-2", true],
  ]);
  expect(app.lockedVersions()["link-2"]).toBe("1.1.0");
});

test("the batch follows the newest match and the features asked for, and the solver gets the rest", async () => {
  const registry = await startRegistry();
  for (const name of ["old", "new", "bell", "lamp"]) await registry.package(name).publish();
  const gears = (version: string, needs: string) =>
    registry
      .package("gears", version)
      .dependency(needs, "1")
      .dependency("bell", { version: "1", optional: true })
      .dependency("lamp", { version: "1", optional: true });
  await gears("1.0.0", "old").publish();
  await gears("1.1.0", "new").publish();
  await registry.package("clock").dependency("gears", "=1.0.0").publish();
  const site = await watched(registry);
  const app = project(site)
    .dependency("gears", { version: "1", features: ["bell"] })
    .build();

  await app.cog("lock").succeeds();
  const names = parseIndexLines(String(site.seen[0]!.body)).map(({ name }) => name);
  await app.cog("add", "clock").succeeds();

  expect(names.sort()).toEqual(["bell", "gears", "new"]);
  expect(app.links()).toEqual(["bell", "clock", "gears", "old"]);
});

test("a wrong guess at the archives leaves nothing in the store", async () => {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "1.1.0"]) await registry.package("gears", version).publish();
  await registry.package("clock").dependency("gears", "=1.0.0").publish();
  const site = await watched(registry);
  const app = project(site).dependency("gears", "1").dependency("clock", "1").build();

  await app.cog("install").succeeds();

  expect(site.paths().sort()).toEqual([BLOBS, INDEX, expect.stringContaining("/v1/blobs/")]);
  expect(readdirSync(join(app.home, "store/cog-v1/cogs"))).toHaveLength(2);
  expectWhole(app, 2);
});

test.each([
  ["cut short", (body: Buffer) => body.subarray(0, body.length / 2)],
  ["changed", (body: Buffer) => Buffer.from(body).fill(0x21, body.length - 40, body.length - 39)],
  ["a web page", () => "<html>\n"],
  ["empty", () => ""],
])("batch replies that are %s only cost the plain requests", async (_what, spoil) => {
  const { site, app } = await chain(4);
  const sound = app.checkout();
  await sound.cog("install").succeeds();

  for (const route of [INDEX, BLOBS]) {
    site.tamper = (path, body) => (path === route ? spoil(body) : body);
    const colleague = app.checkout();
    await colleague.cog("install").succeeds();
    expect(colleague.read("Verum.lock")).toBe(sound.read("Verum.lock"));
    expectWhole(colleague, 4);
  }
});

test("an archive that is wrong on both routes is refused, and none of the batch is kept", async () => {
  const { site, app } = await chain(30);
  const before = app.state();
  site.tamper = (path, body) =>
    path.includes("blobs")
      ? Buffer.from(body).fill(0x21, body.length - 40, body.length - 39)
      : body;

  await app.cog("install").fails("error[checksum-mismatch]");

  expect(app.state()).toEqual(before);
});

test("archives that came early are dropped if their entry is refused, without waiting for the rest", async () => {
  const { site, app } = await chain(3);
  await app.cog("install").succeeds();
  const forge = (body: Buffer) =>
    String(body).replace(/"signature":"[0-9a-f]{128}"/, `"signature":"${"0".repeat(128)}"`);

  for (const blobs of [(body: Buffer) => body, () => undefined]) {
    site.tamper = (path, body) => (path === BLOBS ? blobs(body) : forge(body));
    const colleague = app.checkout();
    const before = colleague.state();
    await colleague.cog("install").fails("error[unproved]");
    expect(colleague.state()).toEqual(before);
  }
});

test("what the lock has but the install does not use stays out of the store", async () => {
  const { site, app } = await chain(4);
  await app.cog("install").succeeds();
  const colleague = app.checkout();
  colleague.edit("verum.toml", "link-0", "link-2");
  site.paths();

  await colleague.cog("install").succeeds();

  expect(readdirSync(join(colleague.home, "store/cog-v1/cogs"))).toHaveLength(2);
  expect(archivesIn(site.seen)).toHaveLength(2);
});

test("a registry that leaves the guessed archives unanswered is not asked for a second batch", async () => {
  const { site, app } = await chain(4);
  app.configure("[http]\ntimeout = 2");
  site.tamper = (path, body) => (path === BLOBS ? undefined : body);

  await app.cog("install").succeeds();

  expect(site.paths().filter((path) => path === BLOBS)).toHaveLength(1);
  expectWhole(app, 4);
});
