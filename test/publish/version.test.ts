import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openHome } from "../../lib/project/home/index.ts";
import { findProject } from "../../lib/project/index.ts";
import { chooseByApi, increment } from "../../lib/publish/version/auto.ts";
import { following } from "../../lib/publish/version/dependents.ts";
import { parseRequirement } from "../../lib/resolver/index.ts";
import { Context } from "../../lib/sources/context.ts";
import { cog } from "../support/command.ts";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch } from "../support/scratch.ts";

const TURN = "pub fn turn(by: Int) -> Int { by }\n";
const ADDED = `${TURN}pub fn stop() -> Int { 0 }\n`;
const BROKEN = "pub fn turn(by: Float) -> Int { 0 }\n";

test.each([
  ["1.2.3+b7", "patch", "1.2.4"],
  ["0.2.3", "minor", "0.3.0"],
  ["0.2.3", "major", "1.0.0"],
  ["1.2.3-rc.1", "patch", "1.2.3"],
  ["1.2.3-rc.1", "minor", "1.3.0"],
  ["2.0.0-rc.1", "major", "2.0.0"],
] as const)("%s by %s is %s", (version, level, next) => {
  expect(increment(version, level)).toBe(next);
});

test.each([
  ["1", "1.3.0", "1"],
  ["^1.2", "2.0.0", "^2.0"],
  ["~1.2.0", "1.3.0+b1", "~1.3.0"],
  ["=1.2.0", "1.2.1", "=1.2.1"],
  ["1.*", "2.0.0", "2.*"],
  ["1.2.x", "1.3.0", "1.3.x"],
  ["*", "2.0.0", "*"],
  [">=1, <2", "1.3.0", ">=1, <2"],
  [">=1, <2", "2.0.0", "2.0.0"],
  ["1.2", "2.0.0-rc.1", "2.0.0-rc.1"],
])("`%s` follows to %s as `%s`", (text, version, next) => {
  expect(following(parseRequirement(text), version)).toBe(next);
});

test("auto picks the lowest version that the API allows", async () => {
  const registry = await startRegistry();
  for (const version of ["0.0.3", "0.2.0", "1.0.0", "1.1.0", "2.0.0", "2.1.0-rc.1"])
    await registry.package("gears", version).file("src/lib.vr", TURN).publish();
  await registry.package("young", "0.2.0").file("src/lib.vr", TURN).publish();
  await registry.package("tiny", "0.0.3").file("src/lib.vr", TURN).publish();
  await registry.package("early", "1.0.0-rc.1").publish();
  await registry.yank("gears", "1.1.0");
  const home = scratch();
  const context = new Context({
    home: openHome({ HOME: home, VERUM_HOME: home }),
    reporter: { status() {}, warn() {}, progress: () => ({ advance() {}, finish() {} }) },
    registry: { flag: registry.url },
    offline: false,
  });
  const cases = [
    ["gears", "2.0.0", TURN, "2.0.1"],
    ["gears", "2.0.0", ADDED, "2.1.0"],
    ["gears", "2.0.0", BROKEN, "3.0.0"],
    ["gears", "2.0.1", ADDED, "2.1.0"],
    ["gears", "2.5.0", ADDED, "2.5.0"],
    ["gears", "2.5.0", BROKEN, "3.0.0"],
    ["gears", "3.0.0-rc.1", BROKEN, "3.0.0-rc.1"],
    ["gears", "2.1.0-rc.1", TURN, "2.1.0"],
    ["gears", "2.1.0-rc.2", BROKEN, "3.0.0"],
    ["gears", "1.0.0", TURN, "1.1.1"],
    ["gears", "1.1.0", BROKEN, "3.0.0"],
    ["young", "0.2.0", ADDED, "0.2.1"],
    ["young", "0.2.0", BROKEN, "0.3.0"],
    ["young", "0.1.0", TURN, "0.2.1"],
    ["tiny", "0.0.3", BROKEN, "0.0.4"],
    ["early", "1.0.0-rc.1", TURN, "1.0.0"],
    ["unknown", "0.1.0", TURN, "0.1.0"],
  ] as const;

  for (const [name, version, source, next] of cases) {
    const { folder } = project(registry, name, version).file("src/lib.vr", source).build(home);
    const choice = await chooseByApi(context, findProject(folder).current!, async () => false);
    expect(choice.version, `${name} ${version} ${source}`).toBe(next);
  }
});

test("one cog's version is shown and set, in a manifest as it was saved", async () => {
  const saved = (version: string) =>
    Buffer.from(
      `\uFEFF# ours\r\n[package]\r\nname = "app"\r\nversion  = '${version}' # keep\r\n`,
      "utf16le",
    );
  const app = projectOf({ "Verum.toml": saved("1.2.3"), "src/lib.vr": "" });
  const manifest = () => readFileSync(join(app.folder, "Verum.toml"));

  expect((await app.cog("version").succeeds()).stdout).toBe("1.2.3\n");
  expect((await app.cog("version", "minor").succeeds()).stderr).toMatch("app 1.2.3 -> 1.3.0");
  expect(manifest()).toEqual(saved("1.3.0"));
  expect((await app.cog("version", "v1.0.0-rc.1+b2").succeeds()).stderr).toMatch("is lower than");
  expect((await app.cog("version", "1.4").finished).code).toBe(2);
  expect(manifest()).toEqual(saved("1.0.0-rc.1+b2"));
  await cog(["version"]).fails("`cog --version`");
});

test("dependents of every kind follow, with the lock, or nothing changes", async () => {
  const root = `[workspace]\nmembers = ["cogs/*"]\n[workspace.dependencies]\ngears = { path = "cogs/gears", version = "~1.0" } # shared\n[patch]\ngears = { path = "cogs/gears" }\n`;
  const app = projectOf({
    "verum.toml": root,
    ...aCog("gears").tree("cogs/gears"),
    ...aCog("clock").dependency("gears", { workspace: true }).tree("cogs/clock"),
    ...aCog("dial")
      .set("cog", "publish", false)
      .dependency("gears", "1.0")
      .dependency("gears", { path: "../gears", version: "=1.0.0" }, "dev-dependencies")
      .set("build_dependencies.gears", "path", "../gears")
      .set("build_dependencies.gears", "version", "^1")
      .dependency("outer", { path: "../../outer" })
      .tree("cogs/dial"),
    ...aCog("outer").dependency("gears", { path: "../cogs/gears", version: "<3" }).tree("outer"),
  });
  await app.cog("install").succeeds();
  const [before, dial] = [readTree(app.folder), app.read("cogs/dial/verum.toml")];

  await app.cog("version", "major").fails("`-p NAME`", "`--workspace`");
  await app.cog("version", "major", "-p", "gear").fails("unknown-member", "gears");
  await app.cog("version", "3.0.0", "-p", "gears").fails("outer");
  const dry = await app.cog("version", "major", "-p", "gears", "--dry-run").succeeds();
  expect(dry.stderr).toMatch('gears "~1.0" -> "~2.0" in verum.toml');
  expect(readTree(app.folder)).toEqual(before);

  const { stderr } = await app.run(["version", "major"], { cwd: "cogs/gears" }).succeeds();

  expect(stderr.match(/cog version auto -p \w+/g)).toEqual(["cog version auto -p clock"]);
  expect(app.read("verum.toml")).toBe(root.replace("~1.0", "~2.0"));
  expect(app.read("cogs/dial/verum.toml")).toBe(
    dial.replace('"1.0"', '"2.0"').replace("=1.0.0", "=2.0.0").replace("^1", "^2"),
  );
  await app.cog("install", "--locked").succeeds();
  await app.cog("version", "patch", "--workspace").succeeds();
  expect((await app.cog("version").succeeds()).stdout).toBe(
    "clock  1.0.1\ndial   1.0.1\ngears  2.0.1\n",
  );
});

test("auto raises what changed and its published dependents, so that the workspace publishes", async () => {
  const registry = await startRegistry();
  const tree = {
    "verum.toml": '[workspace]\nmembers = ["*"]\n',
    ...aCog("gears").file("src/lib.vr", TURN).tree("gears"),
    ...aCog("clock").dependency("gears", { path: "../gears", version: "1.0" }).tree("clock"),
    ...aCog("tower").dependency("clock", { path: "../clock" }).tree("tower"),
    ...aCog("oil").tree("oil"),
  };
  const app = projectOf(tree, registry, await registry.makersHome());
  const versions = () =>
    findProject(app.folder).members.map(({ manifest }) => manifest.cog.version);
  await app.cog("workspace", "publish", "--all").succeeds();

  app.write({ "gears/src/lib.vr": BROKEN });
  const { stderr } = await app.cog("version", "auto", "-p", "gears").succeeds();

  expect(stderr).toMatch("gears 1.0.0 -> 2.0.0: 1 breaking change since 1.0.0");
  expect(stderr).toMatch("tower 1.0.0 -> 1.0.1: new requirements");
  expect(versions()).toEqual(["1.0.1", "2.0.0", "1.0.0", "1.0.1"]);
  const again = await app.cog("version", "auto", "--workspace").succeeds();
  expect(again.stderr).toMatch("gears at 2.0.0: that is not published yet, and high enough");
  expect(again.stderr).toMatch("oil at 1.0.0: nothing has changed");
  expect(again.stderr).not.toMatch("->");
  await app.cog("workspace", "publish", "--all").succeeds();

  app.write({ "clock/src/lib.vr": "// a fix\n" });
  await app.cog("version", "auto", "--workspace").succeeds();
  expect(versions()).toEqual(["1.0.2", "2.0.0", "1.0.0", "1.0.2"]);
  await app.cog("workspace", "publish", "--all").succeeds();
});
