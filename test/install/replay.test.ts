import { chmodSync, readdirSync, readlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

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

/** Only the full install loads the script that has the resolver. */
async function isReplayed(app: App, ...flags: string[]): Promise<boolean> {
  const spy = join(app.home, "spy.cjs");
  writeFileSync(
    spy,
    `const fs = require("node:fs"), read = fs.readFileSync;
    fs.readFileSync = (path, ...rest) => (/install\\.cjs$/.test(path) && console.log("full"), read(path, ...rest));`,
  );
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(spy)}` };
  return (await app.run(["install", ...flags], { env }).succeeds()).stdout === "";
}

test("a new checkout of a known manifest and lock ends as the full install does", async () => {
  const { app, again } = await installed();
  const twin = again();

  expect(await isReplayed(twin)).toBe(true);

  for (const path of ["Verum.lock", "target/.cog-installed", "target/cogs/spring/src/lib.vr"])
    expect(twin.read(path)).toBe(app.read(path));
  expect(twin.links()).toEqual(["gears", "spring"]);
  expect((await again().cog("install").succeeds()).stderr).toBe(
    "   Installed 2 cogs in target/cogs\n",
  );
  expect((await twin.cog("install").succeeds()).stderr).toContain("Up to date");
  twin.edit("verum.toml", "gears", "clock");
  await twin.cog("install").succeeds();
  expect(twin.links()).toEqual(["clock"]);
});

test("a prune keeps what a replayed checkout uses", async () => {
  const { app, again } = await installed();
  const twin = again();
  expect(await isReplayed(twin)).toBe(true);
  removeTree(app.folder);

  await twin.cog("cache", "prune").succeeds();

  expect(twin.read("target/cogs/spring/src/lib.vr")).toBe("// spring 1.0.0\n");
});

test.each(["src/lib.vr", "../archive.cog", "../entry.json"])(
  "an entry whose %s was cut short is fetched again",
  async (path) => {
    const { tree, again } = await installed();
    chmodSync(join(tree, path), 0o644);
    truncateSync(join(tree, path), 3);
    const twin = again();

    expect((await twin.cog("install").succeeds()).stderr).toContain("Fetching");

    await twin.cog("verify").succeeds();
  },
);

test("another manifest, lock, flag, registry or setting gets the full install", async () => {
  const { registry, app, again } = await installed();

  const changed = again();
  changed.edit("verum.toml", "gears", "spring");
  await changed.cog("install").succeeds();
  expect(changed.links()).toEqual(["spring"]);

  const forged = again();
  forged.edit("Verum.lock", /(?<=content = "sha256:)\w{64}/, "0".repeat(64));
  await forged.cog("install").fails("error[checksum-mismatch]");

  await again().cog("install", "--features", "none").fails("none");
  await again()
    .run(["install"], { env: { VERUM_REGISTRY: "http://127.0.0.1:2" } })
    .fails("error[registry-changed]");
  expect(await isReplayed(again(), "--copy")).toBe(false);
  expect(await isReplayed(again(), "--copy")).toBe(false);

  app.configure(`[trust]\n"${new URL(registry.url).host}" = "blocked"`);
  await again().cog("install").fails("blocked");
});

test("a yank that this machine has seen since is warned of", async () => {
  const { registry, again } = await installed();
  await registry.yank("gears", "1.0.0", "rusty");
  await again().cog("outdated").finished;

  expect((await again().cog("install").succeeds()).stderr).toContain("rusty");
});

test("the same files inside a workspace are installed as its member", async () => {
  const { app, again } = await installed();
  const outer = again();
  outer.write({
    "verum.toml": '[workspace]\nmembers = ["app"]\n',
    "app/verum.toml": app.read("verum.toml"),
    "app/Verum.lock": app.read("Verum.lock"),
  });

  await outer.run(["install"], { cwd: "app" }).succeeds();

  expect(outer.links()).toContain("gears");
  expect(readdirSync(join(outer.folder, "app"))).not.toContain("target");
});

test("a path dependency is looked at in every checkout", async () => {
  const { app, again } = await installed();
  app.write({ "bell/verum.toml": '[cog]\nname = "bell"\nversion = "1.0.0"\n' });
  await app.cog("add", "--path", "bell").succeeds();
  await app.cog("install").succeeds();
  const twin = again();
  removeTree(join(twin.folder, "bell"));

  await twin.cog("install").fails("bell");
});

test.each(["", "null", '{"key":1,"marks":[],"links":[]}'])(
  "a memory that holds `%s` only costs the full install",
  async (text) => {
    const { app, again } = await installed();
    const folder = join(app.home, "cache/cog-v1/installs");
    for (const name of readdirSync(folder)) writeFileSync(join(folder, name), text);

    expect(await isReplayed(again())).toBe(false);
    expect(await isReplayed(again())).toBe(true);
  },
);

test("a workspace above counts in any letter case", async () => {
  const { app, again } = await installed();
  const outer = again();
  removeTree(join(outer.folder, "verum.toml"));
  outer.write({
    "VERUM.TOML": '[workspace]\nmembers = ["app"]\n',
    "app/verum.toml": app.read("verum.toml"),
    "app/Verum.lock": app.read("Verum.lock"),
  });

  await outer.run(["install"], { cwd: "app" }).succeeds();

  expect(outer.links()).toContain("gears");
});
