import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

const MANIFEST = `# The app
[cog]
name    = 'app'   # odd layout, on purpose
version = "0.1.0"

[dependencies]
# time
clock = "1"  # not 2
stdlib = "0.1"

[verify]
solver_timeout_ms = 5_000
`;

async function stocked() {
  const registry = await startRegistry();
  await registry.package("clock").publish();
  for (const version of ["1.0.0", "1.4.2", "2.0.0-rc.1"]) {
    await registry.package("gears", version).feature("fast").feature("quiet").publish();
  }
  return registry;
}

test.each([
  ["LF", (text: string) => Buffer.from(text)],
  ["CRLF and a BOM", (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["big-endian UTF-16", (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
])("add and remove change only their own line of a manifest in %s", async (_style, save) => {
  const app = projectOf({ "Verum.toml": save(MANIFEST) }, await stocked());
  const saved = () => readFileSync(join(app.folder, "Verum.toml"));

  await app.cog("add", "GEARS").succeeds();
  expect(saved()).toEqual(save(MANIFEST.replace("stdlib =", 'gears = "1.4.2"\nstdlib =')));
  expect(app.links()).toEqual(["clock", "gears"]);

  await app.cog("remove", "gears").succeeds();
  expect(saved()).toEqual(save(MANIFEST));
  expect([app.links(), app.lockedVersions()]).toEqual([["clock"], { clock: "1.0.0" }]);
});

test.each([
  [["gears@~1.0", "--dev"], '[dev_dependencies]\ngears = "~1.0"\n'],
  [["gears", "--build"], '[build_dependencies]\ngears = "1.4.2"\n'],
  [
    ["gears@1", "--features", "fast,quiet", "--optional"],
    '[dependencies]\ngears = { version = "1", features = ["fast", "quiet"], optional = true }\n',
  ],
  [
    ["gears@1", "--no-default-features", "clock"],
    '[dependencies]\nclock = { version = "1.0.0", default-features = false }\ngears = { version = "1", default-features = false }\n',
  ],
])("add %j", async (args, added) => {
  const app = project(await stocked()).build();
  const before = app.read("verum.toml");

  await app.cog("add", ...args).succeeds();

  expect(app.read("verum.toml")).toBe(`${before}\n${added}`);
});

test("adding a cog again keeps what is not asked to change", async () => {
  const app = project(await stocked())
    .dependency("gears", { version: "=1.0.0", features: ["fast"] })
    .build();

  await app.cog("add", "gears", "--features", "quiet").succeeds();
  expect(app.read("verum.toml")).toContain(
    'gears = { version = "=1.0.0", features = ["fast", "quiet"] }',
  );

  await app.cog("add", "gears@1.4").succeeds();
  expect(app.read("verum.toml")).toContain(
    'gears = { version = "1.4", features = ["fast", "quiet"] }',
  );
  expect(app.lockedVersions()).toEqual({ gears: "1.4.2" });
});

test("add takes the newest version that fits, and says so", async () => {
  const registry = await stocked();
  await registry.package("motor").dependency("gears", "=1.0.0").publish();
  const app = project(registry).dependency("motor", "1").build();

  const { stderr } = await app.cog("add", "gears").succeeds();

  expect(stderr).toContain("Added gears 1.0.0 to dependencies (1.4.2 does not fit");
});

test("a failed add, and a dry run, change nothing", async () => {
  const app = project(await stocked())
    .dependency("clock", "1")
    .build();
  await app.cog("install").succeeds();
  const before = app.state();

  await app.cog("add", "gears@9").fails("gears 9");
  await app.cog("add", "gears", "--features", "fsat").fails("fsat");
  await app.cog("add", "gears@>=1 <2").fails("error[invalid-requirement]");
  await app.cog("add", "app").fails("cannot depend on itself");
  await app.cog("remove", "clok").fails("did you mean `clock`?");
  await app.cog("add", "gears", "--dry-run").succeeds();

  expect(app.state()).toEqual(before);
});

test("remove takes the dependency out of the features that name it", async () => {
  const app = project(await stocked())
    .dependency("gears", { version: "1", optional: true })
    .feature("tidy")
    .feature("all", "dep:gears", "tidy", "gears?/fast")
    .build();

  await app.cog("remove", "gears").succeeds();

  expect(app.read("verum.toml")).toContain('tidy = []\nall = ["tidy"]\n');
});

test("commands that run at once in one project lose no edit", async () => {
  const registry = await startRegistry();
  const names = ["a", "b", "c", "d"];
  for (const name of names) await registry.package(name).publish();
  const app = project(registry).build();

  await Promise.all(names.map((name) => app.cog("add", name).succeeds()));

  expect([app.links(), Object.keys(app.lock())]).toEqual([names, names]);
  await app.cog("install", "--frozen").succeeds();
});
