// The other tests mean something only if the stand-in refuses what the compiler refuses.

import { execFileSync } from "node:child_process";
import { hash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { type App, project } from "../../support/project.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";
import { cachedPath, libsOf, standIn } from "../../support/stand-in.ts";

const GEARS = aCog("gears").tree();

/** A project as `verum package install` would leave it, made without cog. */
function installed(tree: Tree = GEARS, prepare?: (folder: string) => void): App {
  const app = project().dependency("gears", "1").build();
  const [folder, path] = [writeTree(scratch(), tree), cachedPath(app, "gears")];
  prepare?.(folder);
  mkdirSync(dirname(path), { recursive: true });
  execFileSync("tar", ["-czf", path, "-C", folder, "."]);
  app.write({
    "Verum.lock": `version = 1
root = "app"
[[packages]]
name = "gears"
version = "1.0.0"
source = { type = "registry", registry = "https://packages.verum.lang", version = "1.0.0" }
checksum = "${hash("sha256", readFileSync(path))}"
dependencies = {}
features = []
[metadata]
created_at = 0
updated_at = 0
cli_version = ""
`,
  });
  return app;
}

test("it mounts a locked archive, and skips what the compiler skips", () => {
  const app = installed({ ...GEARS, "src/mod.vr": "a", "src/a/mod.vr": "b", "src/test_a.vr": "{" });
  app.edit(
    "verum.toml",
    /$/,
    'stdlib = "0.1"\nnear = { path = "x", version = "1" }\nmaybe = { version = "1", optional = true }\n',
  );

  expect(standIn().mounts(app)).toEqual({ ...libsOf("gears"), gears: "a", "gears.a": "b" });
});

test.each<[string, string | RegExp, string, string]>([
  ["Verum.lock", "version = 1", "version = 2", "does not parse at version"],
  ["Verum.lock", /\[metadata][^]*/, "", "does not parse at metadata"],
  ["Verum.lock", '"app"', '"App"', "does not identify"],
  ["Verum.lock", "verum.lang", "verum.lang/", "does not match"],
  ["Verum.lock", 'checksum = "', 'checksum = "sha256:', "checksum mismatch"],
  ["Verum.lock", /source = .*/, 'source = { type = "path", path = "x" }', "does not match"],
  ["Verum.lock", /\[\[packages][^]*features = \[]\n/, "$&$&", "locked twice"],
  ["verum.toml", "[cog]", "[package]", "does not parse at cog"],
  ["verum.toml", '"1"', '{ version = "1", registry = "work" }', "does not parse"],
  ["verum.toml", '"1"', '"1 || 2"', "does not match"],
  ["verum.toml", '"1"', '"2"', "does not match"],
  ["verum.toml", "gears", "Gears", "no lock entry for Gears"],
  ["verum.toml", /$/, 'core = "0.1"\n', "no lock entry for core"],
  ["verum.toml", /$/, "[language]\n", "does not parse at language"],
  ["verum.toml", '"app"', '"app-"', "invalid cog name"],
  ["src/lib.vr", /$/, "mount gears.{turn};\n", "E402"],
  ["src/lib.vr", /$/, "mount gears.lib.{turn};\n", "E401"],
])("it refuses %s with %s as %j", (path, from, to, refusal) => {
  const app = installed();
  app.edit(path, from, to);

  expect(standIn().plain(app)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(refusal),
  });
});

test("it refuses archives that the compiler refuses", () => {
  const { plain } = standIn();
  const linked = installed();
  renameSync(cachedPath(linked, "gears"), `${linked.home}/moved`);
  symlinkSync(`${linked.home}/moved`, cachedPath(linked, "gears"));
  const cases: [App, string][] = [
    [linked, "invalid installed archive"],
    [installed({ ...GEARS, "Verum.toml": GEARS["verum.toml"]! }), "invalid installed cog member"],
    [installed({ ...GEARS, "src/aux.vr": "" }), "invalid installed cog member"],
    [
      installed(GEARS, (folder) => symlinkSync("lib.vr", `${folder}/src/to.vr`)),
      "invalid installed cog member",
    ],
    [installed({ "verum.toml": GEARS["verum.toml"]! }), "has no src"],
    [installed(GEARS, (folder) => rmSync(`${folder}/src/lib.vr`)), "no .vr files"],
    [installed({ ...GEARS, "src/lib/mod.vr": "" }), "E_MODULE_PATH_COLLISION"],
    [installed(aCog("gears", "1.0.0+b").tree()), "is not gears 1.0.0"],
  ];

  for (const [app, refusal] of cases) expect(plain(app).stderr).toContain(refusal);
});
