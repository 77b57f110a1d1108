import { mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { everyKind, EVERY_KIND, overwrite } from "../../store/support.ts";
import { aCog } from "../../support/manifests.ts";
import { type App, project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch } from "../../support/scratch.ts";
import { cachedPath, cacheOf, libsOf, standIn } from "../../support/stand-in.ts";
import { workspaceOf } from "../../project/workspace/workspace.ts";

const MAIN = { "src/main.vr": "fn main() {}\n" };

const ownFiles = (app: App) =>
  Object.entries(readTree(app.folder)).filter(([path]) => !path.startsWith("target/"));

/** Each command mounts `modules`, and leaves the user's files and the cached archives as the install did. */
async function compiles(app: App, modules: Record<string, string>, args: string[] = [], cwd = ".") {
  const verum = standIn();
  app.write({ [join(cwd, "src/main.vr")]: MAIN["src/main.vr"] });
  await app.cog("install").succeeds();
  const cache = () =>
    Object.fromEntries(
      Object.entries(readTree(app.home)).filter(([path]) => path.startsWith(".cache/")),
    );
  const [files, cached] = [ownFiles(app), cache()];
  for (const verb of ["check", "test", "run"])
    expect(await verum.mountsThrough(app, [verb, ...args], { cwd }), verb).toEqual(modules);
  expect(verum.calls()).toHaveLength(3);
  await verum.cog(app, ["build", "--release", ...args], { cwd }).succeeds();
  expect(verum.calls().at(-1)!.modules).toEqual(modules);
  expect(ownFiles(app)).toEqual(files);
  expect(cache()).toMatchObject(cached);
  expect(readdirSync(join(app.home, "store/cog-v1/tmp"))).toEqual([]);
  expect(readdirSync(verum.env.TMPDIR)).toEqual([]);
  return verum;
}

test("registry, git, IPFS and path cogs are mounted, and `core` is no obstacle", async () => {
  const { builder, build } = await everyKind();
  builder.dependency("near", { path: "near" }).dependency("core", "0.1");
  const app = build();
  app.write({
    ...aCog("near").dependency("far-off", { path: "../far" }).tree("near"),
    ...aCog("far-off").tree("far"),
  });

  const verum = await compiles(app, libsOf(...EVERY_KIND, "near", "far-off"));

  expect(verum.plain(app).status).toBe(1);
});

test("a member gets other members and what it inherits, and no more", async () => {
  const registry = await startRegistry();
  for (const name of ["gears", "oil"]) await registry.package(name).publish();
  const members = [
    aCog("api").dependency("base", { path: "../base" }).dependency("gears", { workspace: true }),
    aCog("base"),
    aCog("tool").dependency("oil", "1"),
  ];
  const app = projectOf(workspaceOf(members, '[workspace.dependencies]\ngears = "1"\n'), registry);

  const verum = await compiles(app, libsOf("base", "gears"), [], "cogs/api");

  await verum.cog(app, ["check"]).succeeds();
  expect(
    verum
      .calls()
      .slice(-3)
      .map(({ name, modules }) => [name, Object.keys(modules)]),
  ).toEqual([
    ["api", ["base.lib", "gears.lib"]],
    ["base", []],
    ["tool", ["oil.lib"]],
  ]);
});

test("a patch reaches the dependents of the cog that it replaces", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("gears").dependency("oil", "=1.0.0").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .set("patch", "oil", { path: "oil" })
    .build();
  app.write(aCog("oil").file("src/lib.vr", "// patched\n").tree("oil"));

  await compiles(app, { ...libsOf("gears"), "oil.lib": "// patched\n" });
});

test("cogs of several registries are mounted together", async () => {
  const [registry, other] = [await startRegistry(), await startRegistry()];
  for (const name of ["oil", "belt"]) await other.package(name).publish();
  await registry
    .package("gears")
    .dependency("oil", { version: "1", registry: other.url })
    .publish();
  const app = project(registry)
    .dependency("gears", "1")
    .dependency("belt", { version: "1", registry: other.url })
    .build();

  await compiles(app, libsOf("gears", "oil", "belt"));
});

test("an optional dependency is mounted just when a feature enables it", async () => {
  const registry = await startRegistry();
  for (const name of ["oil", "belt", "bell"]) await registry.package(name).publish();
  const optional = { version: "1", optional: true };
  await registry
    .package("gears")
    .dependency("oil", optional)
    .dependency("bell", optional)
    .feature("default", "oil")
    .publish();
  const app = project(registry)
    .dependency("gears", "1")
    .dependency("belt", optional)
    .feature("driven", "dep:belt")
    .build();

  await compiles(app, libsOf("gears", "oil"));
  const verum = await compiles(app, libsOf("gears", "oil", "belt"), ["-F", "driven"]);

  const own = verum.calls().filter(({ name }) => name === "app");
  expect(own.map(({ features }) => features)).toEqual(Array(4).fill(["driven"]));
});

test("released archives and manifests that the compiler refuses are mounted all the same", async () => {
  const registry = await startRegistry();
  await registry.package("my-oil").publish();
  await registry.package("dash-").publish();
  await registry
    .package("gears")
    .dependency("my_oil", "1 || 2")
    .dependency("core", "0.1")
    .set("cog", "authors", "me")
    .publish();
  const flat = registry
    .package("flat", "1.0.0-rc.1+b5")
    .file("mod.vr", "// flat\n")
    .file("tests/a.vr", "{");
  const data = registry.package("data").file("table.csv", "1,2");
  for (const release of [flat, data]) {
    delete release.files["src/lib.vr"];
    await release.publish();
  }
  const needs =
    '[dependencies]\nGears = "1"\ndash- = "1"\nflat = "1.0.0-rc.1"\ndata = "1"\nssl = { ffi = "system", libraries = ["ssl"] }\n';
  const manifest = `[package]\nname = "app-"\nversion = "0.1.0"\n[language]\n${needs}`;
  const app = projectOf({ "VERUM.TOML": Buffer.from(`\uFEFF${manifest}`, "utf16le") }, registry);

  await compiles(app, { ...libsOf("gears", "my-oil", "dash-"), flat: "// flat\n" });
});

test("only tests get dev-dependencies, even one that leads back, and they see all of the cog's files", async () => {
  const registry = await startRegistry();
  await registry.package("checks").publish();
  const app = project(registry)
    .set("cog", "exclude", ["tests", "samples"])
    .dependency("checks", "1", "dev_dependencies")
    .dependency("kit", { path: "kit" }, "dev-dependencies")
    .file("tests/turn.vr", "mount checks.lib.*;\n// sh: cat samples/one tests/two; exit 3\n")
    .file("samples/one", "1")
    .file("tests/two", "2")
    .build();
  app.write(aCog("kit").dependency("app", { path: ".." }).tree("kit"));
  const verum = standIn();

  expect(await verum.mountsThrough(app, ["check"])).toEqual({});
  expect(await verum.cog(app, ["test", "-r", "--", "--filter", "turn"]).finished).toMatchObject({
    code: 3,
    stdout: "12",
  });
  expect(verum.calls().at(-1)).toMatchObject({ args: ["--release", "--filter", "turn"] });
  expect(verum.calls().at(-1)!.modules).toEqual(libsOf("checks", "kit"));
});

test("each edit to a path dependency is seen by the next command, and old archives do not pile up", async () => {
  const app = project().dependency("near", { path: "near" }).build();
  app.write({ ...MAIN, ...aCog("near").tree("near") });
  const verum = standIn();

  for (const [at, verb] of ["check", "build", "test", "run", "check"].entries()) {
    app.write({ "near/src/lib.vr": `// edit ${at}\n` });
    expect(await verum.mountsThrough(app, [verb])).toEqual({ "near.lib": `// edit ${at}\n` });
  }
  const versions = readdirSync(join(cacheOf(app), "near"));
  expect(versions).toEqual(Array(2).fill(expect.stringMatching(/^1\.0\.0\+cog\./)));

  for (const version of versions) overwrite(cachedPath(app, "near", version), "damaged");
  expect(await verum.mountsThrough(app, ["check"])).toEqual({ "near.lib": "// edit 4\n" });
});

test("messages name the user's own files, in the project and in its dependencies", async () => {
  const app = project()
    .dependency("left", { path: "left" })
    .dependency("right", { path: "right side" })
    .build();
  const broken = "\nmount absent.thing.*;\n";
  app.write({
    ...aCog("left").tree("left"),
    ...aCog("right").file("src/lib.vr", broken).tree("right side"),
    "src/main.vr": broken,
  });
  const verum = standIn();

  for (const verb of ["check", "test", "run", "build"]) {
    const { stderr } = await verum
      .cog(app, [verb])
      .fails(`${app.folder}/src/main.vr:2:`, `${app.folder}/right side/src/lib.vr:2:`);
    for (const scratchFolder of [app.home, verum.env.TMPDIR])
      expect(stderr).not.toContain(scratchFolder);
  }
});

test("a library that the compiler cannot build alone fails no build and is tried once, unless it has errors", async () => {
  const members = [
    aCog("app").dependency("base", { path: "../base" }).file("src/main.vr", ""),
    aCog("base"),
  ];
  const app = projectOf(workspaceOf(members));
  const verum = standIn();
  const build = (cwd: string) => verum.cog(app, ["build", "--json"], { cwd });

  const first = await build("cogs/app").succeeds();
  await build("cogs/app").succeeds();
  expect(first.stderr).toContain("warning: the compiler cannot build `base` alone");
  expect(JSON.parse(first.stdout)).toMatchObject({
    cogs: [{ name: "app" }],
    withoutOutput: ["base"],
  });
  expect(verum.calls().map(({ name }) => name)).toEqual(["base", "app"]);

  expect((await build(".").succeeds()).stderr).toContain("passes the compiler's check");
  app.write({ "cogs/base/src/lib.vr": "{" });
  await build("cogs/base").fails("cannot compile `base 1.0.0`", "does not parse");
  await verum.cog(app, ["run", "-p", "base"]).fails("a program needs `src/main.vr`");
});

test("every command compiles the sources that plain `verum` would, ignored, excluded or linked", async () => {
  const app = project()
    .dependency("near", { path: "near" })
    .set("cog", "exclude", ["src/main.vr"])
    .file(".gitignore", "made.vr\n")
    .file("src/made.vr", "")
    .file("src/uses.vr", "mount app.made.*;\n")
    .build();
  app.write(
    aCog("near").file("src/made.vr", "// made\n").file(".gitignore", "made.vr\n").tree("near"),
  );
  const elsewhere = join(scratch(), "src");
  renameSync(join(app.folder, "near/src"), elsewhere);
  symlinkSync(elsewhere, join(app.folder, "near/src"));
  symlinkSync(".", join(elsewhere, "loop"));

  const verum = await compiles(app, { ...libsOf("near"), "near.made": "// made\n" });

  app.write({ "src/main.vr": "{" });
  expect((await verum.cog(app, ["build"]).fails("cannot compile `app")).stderr).not.toContain(
    "built without",
  );
});

test("a folder in an archive's place in the cache is left alone, and stops no command", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry).dependency("gears", "1").build();
  mkdirSync(cachedPath(app, "gears"), { recursive: true });

  await compiles(app, libsOf("gears"));
});
