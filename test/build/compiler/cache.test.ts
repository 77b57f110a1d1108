import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeTree } from "../../../lib/base/files/index.ts";
import { entryOf, overwrite } from "../../store/support.ts";
import { aCog } from "../../support/manifests.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";
import { cachedPath, cacheOf, libsOf, standIn } from "../../support/stand-in.ts";

async function setUp() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  return { registry, app, path: cachedPath(app, "gears"), verum: standIn() };
}

const DAMAGE: Record<string, (path: string, app: App) => void> = {
  deleted: (_path, app) => removeTree(cacheOf(app)),
  replaced: (path) => overwrite(path, "other bytes"),
  // As `verum` downloads: into the file that is there, which is the store's too.
  "written through": (path) => {
    fs.chmodSync(path, 0o644);
    fs.writeFileSync(path, Buffer.alloc(fs.statSync(path).size));
  },
  "made a link": (path, app) => {
    fs.rmSync(path);
    fs.symlinkSync(join(entryOf(app, "gears"), "archive.cog"), path);
  },
};

test.each(Object.keys(DAMAGE))(
  "an archive that was %s is found by verify and doctor, and restored by every kind of install",
  async (kind) => {
    const { app, path, verum } = await setUp();
    const checkout = app.checkout({ home: app.home });
    const cures: [App, string[]][] = [
      [app, ["install"]],
      [checkout, ["install"]],
      [app, ["install", "--locked", "--copy"]],
      [checkout, ["verify", "--repair"]],
    ];
    DAMAGE[kind]!(path, app);
    expect((await app.cog("verify").fails("error[verify-failed]")).stdout).toContain(path);
    const { checks } = await app.cog("doctor", "--offline", "--json").json();
    expect(checks).toContainEqual(
      expect.objectContaining({
        name: "plain-verum",
        status: "warning",
        detail: expect.stringContaining(path),
      }),
    );

    for (const [at, [where, args]] of cures.entries()) {
      if (at > 0) DAMAGE[kind]!(path, at === 1 ? app : checkout);
      expect(verum.plain(where).status).toBe(1);
      await where.cog(...args).succeeds();
      expect(verum.mounts(where)).toEqual(libsOf("gears"));
      await where.cog("verify").succeeds();
    }
  },
);

test("the archive is a hard link to the store's, and an install with nothing to do says so", async () => {
  const { app, path } = await setUp();

  expect(fs.lstatSync(path).ino).toBe(fs.statSync(join(entryOf(app, "gears"), "archive.cog")).ino);
  expect((await app.cog("install").succeeds()).stderr).toContain("Up to date");

  for (const XDG_CACHE_HOME of [scratch(), "relative"]) {
    removeTree(cacheOf(app));
    await app.run(["install"], { env: { XDG_CACHE_HOME } }).succeeds();
    const folder = XDG_CACHE_HOME === "relative" ? join(app.home, ".cache") : XDG_CACHE_HOME;
    expect(Object.keys(readTree(folder))).toEqual(["verum/cogs/gears/1.0.0/gears-1.0.0.tar.gz"]);
  }
});

test("projects with same-named cogs from two registries each get their own back", async () => {
  const { app, verum } = await setUp();
  const other = await startRegistry();
  await other.package("gears").file("src/lib.vr", "// theirs\n").publish();
  const rival = project(other).dependency("gears", "1").build(app.home);

  for (let round = 0; round < 2; round++) {
    expect((await rival.cog("install").succeeds()).stderr).toContain("Restored gears 1.0.0");
    expect(verum.mounts(rival)).toEqual({ "gears.lib": "// theirs\n" });
    await app.cog("install").succeeds();
    expect(verum.mounts(app)).toEqual(libsOf("gears"));
  }
});

test("a cache on another file system gets a copy, which `cache clean` recognises as its own", async () => {
  const { app } = await setUp();
  const XDG_CACHE_HOME = fs.mkdtempSync("/dev/shm/cog-test-");
  onTestFinished(() => removeTree(XDG_CACHE_HOME));
  const env = { XDG_CACHE_HOME };

  await app.run(["install"], { env }).succeeds();

  expect(readTree(XDG_CACHE_HOME)).toEqual(readTree(join(app.home, ".cache")));
  await app.run(["cache", "clean"], { env }).succeeds();
  expect(readTree(XDG_CACHE_HOME)).toEqual({});
});

test("a cache that cannot be written is a warning, and `cog build` does without it", async () => {
  const { app, verum } = await setUp();
  app.write({ "src/main.vr": "" });
  const env = { XDG_CACHE_HOME: join(writeTree(scratch(), { file: "" }), "file") };

  for (const where of [app, app, app.checkout({ home: app.home })])
    expect((await where.run(["install"], { env }).succeeds()).stderr).toContain(
      "warning: cannot write to the compiler's cache",
    );
  await app.run(["verify"], { env }).succeeds();
  expect((await app.run(["doctor", "--offline"], { env }).succeeds()).stdout).toMatch(
    /warning +compiler-cache/,
  );
  for (const verb of ["build", "check"])
    expect(await verum.mountsThrough(app, [verb], { env })).toEqual(libsOf("gears"));
});

test("prune and clean remove only what this store has put there", async () => {
  const { registry, app, path, verum } = await setUp();
  for (const name of ["oil", "belt", "axle"]) await registry.package(name).publish();
  const gone = project(registry).dependency("near", { path: "near" }).build(app.home);
  gone.write(aCog("near").tree("near"));
  await gone.cog("add", "oil", "belt", "axle").succeeds();
  await verum.cog(gone, ["check"]).succeeds();
  // `verum` has downloaded one itself, another home has linked one, and one is unknown to cog.
  overwrite(cachedPath(app, "belt"), fs.readFileSync(cachedPath(app, "belt")));
  fs.rmSync(cachedPath(app, "axle"));
  await project(registry)
    .dependency("axle", "1")
    .build()
    .run(["install"], { env: { XDG_CACHE_HOME: join(app.home, ".cache") } })
    .succeeds();
  writeTree(cacheOf(app), { "theirs/1.0.0/theirs-1.0.0.tar.gz": "x" });
  writeTree(dirname(path), { notes: "x" });
  const names = () => fs.readdirSync(cacheOf(app)).sort();
  expect((await app.cog("cache", "size", "--json").json()).compiler.count).toBe(3);
  expect((await app.cog("cache", "dir", "--json").json()).compiler).toBe(cacheOf(app));

  await app.cog("cache", "prune").succeeds();
  expect(names()).toEqual(["axle", "belt", "gears", "near", "oil", "theirs"]);
  removeTree(gone.folder);
  await app.cog("cache", "prune").succeeds();
  expect(names()).toEqual(["axle", "belt", "gears", "theirs"]);
  expect(verum.mounts(app)).toEqual(libsOf("gears"));
  expect(fs.readdirSync(join(app.home, "cache/cog-v1/locks"))).toHaveLength(1);

  await app.cog("cache", "clean").succeeds();
  expect(Object.keys(readTree(cacheOf(app))).sort()).toEqual([
    "axle/1.0.0/axle-1.0.0.tar.gz",
    "belt/1.0.0/belt-1.0.0.tar.gz",
    "gears/1.0.0/notes",
    "theirs/1.0.0/theirs-1.0.0.tar.gz",
  ]);
});

test("doctor calls a project ready just when plain `verum` mounts what it needs", async () => {
  const { registry, verum } = await setUp();
  await registry.package("odd").dependency("gears", "1 || 2").publish();
  const gears = () => project(registry).dependency("gears", "1");
  const cases: [ReturnType<typeof gears>, string[][], string][] = [
    [gears().dependency("odd", "1", "dev_dependencies"), [["install"]], "are ready"],
    [
      gears(),
      [
        ["install", "--copy"],
        ["cache", "clean"],
      ],
      "is missing",
    ],
    [gears().set("patch", "gears", { path: "near" }), [["install"]], "`[patch]`"],
    [gears().dependency("odd", "1"), [["install"]], "`||`"],
  ];

  for (const [builder, commands, detail] of cases) {
    const app = builder.build();
    app.write(aCog("gears").tree("near"));
    for (const args of commands) await app.cog(...args).succeeds();
    const { checks } = await app.cog("doctor", "--offline", "--json").json();
    const status = verum.plain(app).status === 0 ? "ok" : "warning";
    expect(checks).toContainEqual(
      expect.objectContaining({
        name: "plain-verum",
        status,
        detail: expect.stringContaining(detail),
      }),
    );
  }
});
