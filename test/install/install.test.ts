import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { TEST_KEY } from "../support/archives.ts";
import { front } from "../support/http.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch } from "../support/scratch.ts";

test("install links each dependency, direct or not, and locks it", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.2.0").publish();
  await registry.package("clock").dependency("gears", "1").dependency("stdlib", "0.1").publish();
  const app = project(registry).dependency("clock", "1").dependency("stdlib", "0.1").build();

  const { stdout, stderr } = await app.cog("install").succeeds();

  expect([stdout, stderr]).toEqual([
    "",
    "    Fetching 2 cogs\n      Locked 2 cogs\n   Installed 2 cogs in target/cogs\n",
  ]);
  expect(app.links()).toEqual(["clock", "gears"]);
  expect(app.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.2.0\n");
  const { clock } = app.lock();
  expect(Object.keys(clock!).slice(0, 4)).toEqual(["name", "version", "source", "checksum"]);
  expect(clock).toMatchObject({
    source: `registry+${registry.url}`,
    signer: TEST_KEY.publicKey,
    dependencies: ["gears"],
  });
  const blob = await fetch(`${registry.url}/v1/blobs/${clock!.checksum!.replace(":", "/")}`);
  expect(`sha256:${sha256Hex(new Uint8Array(await blob.arrayBuffer()))}`).toBe(clock!.checksum);
});

test("the store holds a cog once, read-only, for every project", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const first = project(registry).dependency("gears", "1").build();
  const second = project(registry).dependency("gears", "1").build(first.home);
  await first.cog("install").succeeds();

  expect((await second.cog("install").succeeds()).stderr).not.toContain("Fetching");

  const tree = realpathSync(join(first.folder, "target/cogs/gears"));
  expect(realpathSync(join(second.folder, "target/cogs/gears"))).toBe(tree);
  expect(statSync(join(tree, "src/lib.vr")).mode & 0o222).toBe(0);
});

test("install keeps the locked version after a newer release", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  const app = project(registry).dependency("gears", "^1.0").build();
  await app.cog("install").succeeds();
  await registry.package("gears", "1.1.0").publish();
  await registry.package("clock").dependency("gears", "1").publish();

  const colleague = app.checkout();
  await colleague.cog("install").succeeds();
  await app.cog("add", "clock").succeeds();

  expect(colleague.lockedVersions()).toEqual({ gears: "1.0.0" });
  expect(app.lockedVersions()).toEqual({ clock: "1.0.0", gears: "1.0.0" });
});

test("with a lock and a full store, install asks the network nothing and rewrites nothing", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const mirror = await front(registry);
  const app = project(mirror).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const [asked, written] = [
    mirror.requests.length,
    statSync(join(app.folder, "Verum.lock")).mtimeMs,
  ];

  const again = await app.run(["install"], { cwd: "src" }).succeeds();
  const fresh = app.checkout({ home: app.home });
  await fresh.cog("install").succeeds();

  expect(again.stderr).toBe("  Up to date 1 cog in target/cogs\n");
  expect(fresh.links()).toEqual(["gears"]);
  expect(mirror.requests).toHaveLength(asked);
  expect(statSync(join(app.folder, "Verum.lock")).mtimeMs).toBe(written);
});

test("install removes links that are no longer wanted, and only links", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  app.write({ "target/cogs/notes.txt": "mine" });
  app.edit("verum.toml", 'gears = "1"', "");

  await app.cog("install").succeeds();

  expect(app.links()).toEqual(["notes.txt"]);
  expect(app.lockedVersions()).toEqual({});
});

test("a folder in the place of a link is reported, not deleted", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .file("target/cogs/gears/work.vr", "mine")
    .build();
  const before = readTree(app.folder);

  await app.cog("install").fails("target/cogs/gears is in the way");

  expect(readTree(app.folder)).toEqual(before);
});

test("a name is one cog in any letter case, with - or _", async () => {
  const registry = await startRegistry();
  await registry.package("text_wrap").publish();
  await registry.package("pager").dependency("text-wrap", "1").publish();
  const app = project(registry).dependency("Text-Wrap", "1").dependency("pager", "1").build();

  await app.cog("install").succeeds();

  expect(app.links()).toEqual(["pager", "text_wrap"]);
});

test("the lock covers optional, dev and build dependencies, but not a dependency's dev ones", async () => {
  const registry = await startRegistry();
  for (const name of ["extra", "checker", "maker"]) await registry.package(name).publish();
  await registry
    .package("gears")
    .dependency("absent", "1", "dev_dependencies")
    .feature("slow", "absent/all")
    .publish();
  const app = project(registry)
    .dependency("gears", { version: "1", features: ["slow"] })
    .dependency("extra", { version: "1", optional: true })
    .dependency("checker", "1", "dev-dependencies")
    .dependency("maker", "1", "build_dependencies")
    .build();

  await app.cog("install").succeeds();

  expect(Object.keys(app.lock())).toEqual(["checker", "extra", "gears", "maker"]);
  expect(app.links()).toEqual(["checker", "gears", "maker"]);
});

test("an archive too large to read whole is streamed into the store", async () => {
  const registry = await startRegistry();
  const noise = Array.from({ length: 50_000 }, (_, index) => sha256Hex(String(index))).join("");
  await registry.package("tables").file("data/noise.txt", noise).publish();
  const app = project(registry).dependency("tables", "1").build();

  await app.cog("install").succeeds();

  expect(app.read("target/cogs/tables/data/noise.txt") === noise).toBe(true);
});

test("ten installs at once into one empty store all succeed", async () => {
  const registry = await startRegistry();
  const names = ["a", "b", "c", "d", "e"];
  for (const name of names) await registry.package(name).publish();
  const home = scratch();
  const apps = Array.from({ length: 10 }, () =>
    names.reduce((app, name) => app.dependency(name, "1"), project(registry)).build(home),
  );

  await Promise.all(apps.map((app) => app.cog("install").succeeds()));

  for (const app of apps) expect(app.read("target/cogs/e/src/lib.vr")).toBe("// e 1.0.0\n");
  expect(readdirSync(join(home, "store/cog-v1/cogs"))).toHaveLength(names.length);
  expect(readdirSync(join(home, "store/cog-v1/tmp"))).toEqual([]);
});

test("a conflict is explained, with a fix that was tried", async () => {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "2.0.0"]) await registry.package("gears", version).publish();
  await registry.package("clock", "1.4.0").dependency("gears", "^1.0").publish();
  await registry.package("clock", "2.0.0").dependency("gears", "^2.0").publish();
  const app = project(registry).dependency("clock", "^1.4").dependency("gears", "^2.0").build();

  const { stderr } = await app
    .cog("install")
    .fails("error[version-conflict]", "gears ^1.0", "gears ^2.0");

  expect(stderr).toContain("run `cog add clock@2.0.0`");
  await app.cog("add", "clock@2.0.0").succeeds();
});
