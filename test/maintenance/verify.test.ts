import { chmodSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { compiler } from "../support/compiler.ts";
import { aCog } from "../support/manifests.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch } from "../support/scratch.ts";
import { entryOf, EVERY_KIND, everyKind, overwrite, pristine, sources } from "../store/support.ts";

test("a change is found in every kind of cog, even with a record forged to fit, and repaired", async () => {
  const app = (await everyKind()).build();
  await app.cog("install").succeeds();
  expect(await app.cog("verify", "--json").json()).toMatchObject({ ok: true, cogs: EVERY_KIND });
  const before = app.state();

  for (const name of EVERY_KIND) {
    const [good, bad] = [`// ${name} 1.0.0\n`, `// ${name} 6.6.6\n`];
    const record = join(entryOf(app, name), "entry.json");
    overwrite(join(entryOf(app, name), "tree/src/lib.vr"), bad);
    overwrite(record, readFileSync(record, "utf8").replace(sha256Hex(good), sha256Hex(bad)));
  }
  await app.cog("verify").fails("error[verify-failed]", "`clock`, `dial`, `gears`, `hand`");

  await app.cog("verify", "--repair").succeeds();
  expect(app.state()).toEqual(before);
});

test("each change is named, and a whole archive repairs them without the network", async () => {
  const registry = await startRegistry();
  for (const name of ["clock", "dial", "gears"]) await registry.package(name).publish();
  const app = project(registry)
    .dependency("clock", "1")
    .dependency("dial", "1", "dev_dependencies")
    .dependency("gears", "1")
    .dependency("own", { path: "own" })
    .build();
  app.write(aCog("own").tree("own"));
  await app.cog("verify").fails("run `cog install` first");
  await app.cog("install").succeeds();
  const [before, entry, elsewhere] = [app.state(), entryOf(app, "gears"), scratch()];
  const cogs = join(app.folder, "target/cogs");

  overwrite(join(entry, "tree/src/lib.vr"), "// gears 6.6.6\n");
  overwrite(join(entry, "tree/extra.vr"), "");
  rmSync(join(entry, "tree/SIGNATURE"));
  rmSync(join(entry, "tree/verum.toml"));
  symlinkSync("manifest.toml", join(entry, "tree/verum.toml"));
  for (const name of ["clock", "dial"]) rmSync(join(cogs, name));
  for (const name of ["clock", "stray"]) symlinkSync(elsewhere, join(cogs, name));
  const clock = before.project["target/cogs/clock"]!.slice(3);

  expect((await app.cog("verify").fails()).stdout.trimEnd().split("\n")).toEqual([
    `gears: ${entry}/tree/SIGNATURE is missing`,
    `gears: ${entry}/tree/extra.vr was added`,
    `gears: ${entry}/tree/src/lib.vr was changed`,
    `gears: ${entry}/tree/verum.toml was changed`,
    `clock: ${cogs}/clock leads to ${elsewhere}, not to ${clock}`,
    `dial: ${cogs}/dial is missing`,
    `stray: ${cogs}/stray is not in the lock`,
  ]);
  await app.cog("verify", "--repair", "--offline").fails("stray is not in the lock");
  rmSync(join(cogs, "stray"));
  expect(app.state()).toEqual(before);

  mkdirSync(join(cogs, "mine"));
  await app.cog("verify", "--repair").fails("could not repair", "mine is not in the lock");
});

test("a repair is suggested only for what it can restore", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const cogs = join(app.folder, "target/cogs");

  mkdirSync(join(cogs, "mine"));
  await app.cog("verify").fails("move `mine` out of target/cogs, then run `cog install`");
  rmSync(join(cogs, "gears"));
  await app.cog("verify").fails("move `mine` out of target/cogs, then run `cog verify --repair`");
  mkdirSync(join(cogs, "gears"));
  await app.cog("verify").fails("move `gears`, `mine` out of target/cogs, then run `cog install`");
});

test("a changed archive is fetched again, and stays until that has worked", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  const [before, archive] = [app.state(), join(entryOf(app, "gears"), "archive.cog")];
  overwrite(archive, readFileSync(archive).reverse());

  const { stdout } = await app.cog("verify", "--repair", "--offline").fails("network is off");
  expect(stdout).toBe(`gears: ${archive} was changed\n`);
  expect(sources(app, ["gears"])).toEqual(pristine(["gears"]));
  await app.cog("verify", "--repair").succeeds();
  expect(app.state()).toEqual(before);

  app.edit("Verum.lock", /(?<=content = "sha256:)\w{64}/, "0".repeat(64));
  await app.cog("verify", "--repair").fails("the lock was altered");
});

test("copies are verified with no store, signature included", async () => {
  const app = (await everyKind()).build();
  await app.cog("install", "--copy").succeeds();
  const cogs = join(app.folder, "target/cogs");
  const before = readTree(cogs);
  overwrite(join(cogs, "dial/src/lib.vr"), "edited");
  expect((await app.cog("verify").fails()).stdout).toContain("dial/src/lib.vr was changed");

  removeTree(join(app.home, "store"));
  overwrite(join(cogs, "clock/SIGNATURE"), before["gears/SIGNATURE"]!);
  expect((await app.cog("verify").fails()).stdout.trimEnd().split("\n")).toEqual([
    `clock: ${cogs}/clock/SIGNATURE was changed`,
    `dial: ${cogs}/dial does not hold the files that the lock names`,
  ]);

  await app.cog("verify", "--repair").succeeds();
  expect(readTree(cogs)).toEqual(before);
});

test("an entry of any kind that a power loss damaged is fetched again when it is first linked", async () => {
  const app = (await everyKind()).build();
  await app.cog("install").succeeds();
  const entries = EVERY_KIND.map((name) => entryOf(app, name));
  const damages = [
    (entry: string) => overwrite(join(entry, "tree/src/lib.vr"), "//"),
    (entry: string) => overwrite(join(entry, "entry.json"), ""),
    (entry: string) => {
      chmodSync(entry, 0o755);
      removeTree(join(entry, "tree"));
    },
  ];
  for (const damage of damages) {
    entries.forEach(damage);
    const colleague = app.checkout({ home: app.home });
    await colleague.cog("install", "--locked").succeeds();
    expect(sources(colleague)).toEqual(pristine());
  }
  await app.cog("verify").succeeds();
});

test("a changed build is named and dropped, and the next build makes it again", async () => {
  const [app, { env, started }] = [project().build(), compiler()];
  await app.run(["build"], { env }).succeeds();
  await app.cog("cache", "prune").succeeds();
  await app.cog("verify").succeeds();

  overwrite(join(app.folder, "target/.verum-cache/app/app"), "changed");
  expect((await app.cog("verify").fails()).stdout).toMatch(/^app: .*\/app is not as it was built/);
  await app.cog("verify", "--repair").succeeds();

  await app.run(["build"], { env }).succeeds();
  expect(started()).toEqual(["app", "app"]);
});
