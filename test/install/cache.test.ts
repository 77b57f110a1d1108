import {
  chmodSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";
import { afterReboot } from "./support.ts";

async function installed() {
  const registry = await startRegistry();
  await registry.package("spring").publish();
  await registry.package("gears").dependency("spring", "1").publish();
  await registry.package("clock").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const tree = readlinkSync(join(app.folder, "target/cogs/gears"));
  return { registry, app, tree, again: () => app.checkout({ home: app.home }) };
}

async function pathTaken(app: App, ...flags: string[]) {
  const { stderr } = await app.cog("install", "-v", ...flags).succeeds();
  return stderr.includes("in full") ? "full" : stderr.includes("Checking") ? "placed" : "nothing";
}

function cutShort(path: string): void {
  chmodSync(path, 0o644);
  truncateSync(path, 3);
}

test("a new checkout of a known manifest and lock ends as the full install does", async () => {
  const { app, again } = await installed();
  const twin = again();

  expect([await pathTaken(twin), await pathTaken(twin), await pathTaken(app)]).toEqual([
    "placed",
    "nothing",
    "nothing",
  ]);

  for (const path of ["Verum.lock", "target/.cog-installed", "target/cogs/spring/src/lib.vr"])
    expect(twin.read(path)).toBe(app.read(path));
  expect(twin.links()).toEqual(["gears", "spring"]);
  expect((await twin.cog("install").succeeds()).stderr).toBe(
    "  Up to date 2 cogs in target/cogs\n",
  );
  removeTree(app.folder);
  await twin.cog("cache", "prune").succeeds();
  expect(twin.read("target/cogs/spring/src/lib.vr")).toBe("// spring 1.0.0\n");
});

test("an entry that was cut short is fetched again for a new checkout, and after a restart", async () => {
  const { app, tree, again } = await installed();
  for (const path of ["src/lib.vr", "../archive.cog", "../entry.json"]) {
    cutShort(join(tree, path));
    expect((await again().cog("install").succeeds()).stderr).toContain("Fetching");
  }
  await app.cog("install").succeeds();

  cutShort(join(tree, "src/lib.vr"));
  const { stderr } = await app.run(["install"], { env: afterReboot() }).succeeds();

  expect(stderr).toContain("Installed");
  await app.cog("verify").succeeds();
});

test("a change to manifest, lock, links, store, flags or settings is seen", async () => {
  const { registry, app, tree } = await installed();
  const link = join(app.folder, "target/cogs/gears");

  rmSync(link);
  symlinkSync(scratch(), link);
  await app.cog("install").succeeds();
  expect(readlinkSync(link)).toBe(tree);

  removeTree(join(app.home, "store"));
  await app.cog("install").succeeds();
  expect(app.read("target/cogs/gears/src/lib.vr")).toBe("// gears 1.0.0\n");

  await app.cog("install", "--features", "none").fails("none");
  await app
    .run(["install"], { env: { VERUM_REGISTRY: "http://127.0.0.1:2" } })
    .fails("error[registry-changed]");
  for (let run = 0; run < 2; run++) expect(await pathTaken(app, "--copy")).toBe("full");
  await app.cog("install").succeeds();
  expect(readlinkSync(link)).toBe(tree);

  const lock = app.read("Verum.lock");
  app.edit("Verum.lock", /(?<=content = "sha256:)\w{64}/, "0".repeat(64));
  await app.cog("install").fails("error[checksum-mismatch]");
  app.write({ "Verum.lock": lock });

  app.edit("verum.toml", "gears", "clock");
  await app.cog("install").succeeds();
  expect(app.links()).toEqual(["clock"]);

  app.configure(`[trust]\n"${new URL(registry.url).host}" = "blocked"`);
  await app.cog("install").fails("blocked");
});

test("a yank is warned of on every install once this machine has seen it", async () => {
  const { registry, app, again } = await installed();
  await registry.yank("gears", "1.0.0", "rusty");
  await again().cog("outdated").finished;
  for (const checkout of [app, app, again()])
    expect((await checkout.cog("install").succeeds()).stderr).toContain("rusty");
});

test("a yank that an install learns of on the side is warned of then and afterwards", async () => {
  const { registry, app, tree } = await installed();
  await registry.yank("spring", "1.0.0", "rusty");
  removeTree(join(tree, ".."));
  app.edit("verum.toml", /$/, 'clock = "1"\n');

  for (let run = 0; run < 2; run++)
    expect((await app.cog("install").succeeds()).stderr).toContain("rusty");
  removeTree(join(app.home, "cache"));
  expect((await app.cog("install", "--frozen").succeeds()).stderr).toContain("rusty");
});

test.each(["verum.toml", "VERUM.TOML"])(
  "a workspace above, in %s, takes the project over",
  async (name) => {
    const { app, again } = await installed();
    const outer = again();
    removeTree(join(outer.folder, "verum.toml"));
    outer.write({
      "app/verum.toml": app.read("verum.toml"),
      "app/Verum.lock": app.read("Verum.lock"),
    });
    await outer.run(["install"], { cwd: "app" }).succeeds();
    expect(outer.links()).toEqual([]);

    outer.write({ [name]: '[workspace]\nmembers = ["app"]\n' });
    await outer.run(["install"], { cwd: "app" }).succeeds();

    expect(outer.links()).toContain("gears");
  },
);

test("a path dependency is looked at in every checkout", async () => {
  const { app, again } = await installed();
  app.write({ "bell/verum.toml": '[cog]\nname = "bell"\nversion = "1.0.0"\n' });
  await app.cog("add", "--path", "bell").succeeds();
  await app.cog("install").succeeds();
  const twin = again();
  removeTree(join(twin.folder, "bell"));

  await twin.cog("install").fails("bell");
});

test("a damaged fingerprint, or a released cog's stamp that leads to a device, only costs the full install", async () => {
  const { app } = await installed();
  const folder = join(app.home, "cache/cog-v1/installs");
  symlinkSync("/dev/zero", join(app.folder, "target/.cog-stamp"));
  for (const text of ["", "null", '{"key":1,"marks":[],"links":[]}']) {
    for (const name of readdirSync(folder)) writeFileSync(join(folder, name), text);
    expect(await pathTaken(app)).toBe("full");
  }
  expect(await pathTaken(app)).toBe("nothing");
});

test("--verbose says where each cog came from, who vouched for it, and why the cache was not used", async () => {
  const { app, tree } = await installed();
  const explained = async (checkout: App) =>
    (await checkout.cog("install", "--verbose").succeeds()).stderr;
  expect(await explained(app)).toContain("read the same inputs, and chose gears, spring");

  removeTree(join(tree, ".."));
  const stderr = await explained(app);
  for (const line of [
    `in full, because ${join(tree, "..")} has changed`,
    "Resolved from the lock alone",
    "signed by maker: the registry vouches for it",
    "signed by maker: the store's receipt vouches for it",
    "Taking gears 1.0.0 from its source",
    "Taking spring 1.0.0 from the store",
  ])
    expect(stderr).toContain(line);

  await app.cog("vendor").succeeds();
  expect(await explained(app.checkout())).toContain("Taking gears 1.0.0 from the vendor folder");
  app.edit("verum.toml", "gears", "clock");
  expect(await explained(app)).toContain("`app` needs `clock` 1, but the lock does not have it");
  expect((await app.cog("add", "spring", "-v").succeeds()).stderr).toContain("Admitted spring");
});

test("a cached install removes nothing through a committed link, and a linked lock stops a change before it starts", async () => {
  const { app, again } = await installed();
  const outside = writeTree(scratch(), {
    ".a.4194303-abc.cog-tmp": "theirs",
    lock: app.read("Verum.lock"),
  });
  const before = readTree(outside);
  const twin = again();
  twin.write({ "target/other": "" });
  symlinkSync(outside, join(twin.folder, "target/cogs"));
  await twin.cog("install").fails("error[unsafe-path]");

  rmSync(join(app.folder, "Verum.lock"));
  symlinkSync(join(outside, "lock"), join(app.folder, "Verum.lock"));
  await app.cog("remove", "gears").fails("error[unsafe-path]");

  expect([readTree(outside), app.links()]).toEqual([before, ["gears", "spring"]]);
});
