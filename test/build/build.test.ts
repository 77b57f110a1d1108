import { execFileSync } from "node:child_process";
import { readdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { compiler } from "../support/compiler.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { writeTree } from "../support/scratch.ts";
import { workspaceOf } from "../project/workspace/workspace.ts";

const builds = (app: App) => readdirSync(join(app.folder, "target/.verum-cache")).sort();

test("a cog compiled for one project is reused in another, and pack ships the project's output", async () => {
  const registry = await startRegistry();
  await registry.package("bolts").file("target/debug/planted", "x").publish();
  await registry.package("checks").publish();
  await registry.package("gears").dependency("bolts", "1").publish();
  const { env, started } = compiler();
  const first = project(registry, "cog-a")
    .dependency("gears", "1")
    .dependency("checks", "1", "dev_dependencies")
    .build();

  const { stdout } = await first.run(["build"], { env }).succeeds();
  const out = join(first.folder, "target/.verum-cache/cog-a");
  expect(stdout).toBe(`${out}\n`);
  expect(started()).toEqual(["bolts", "gears", "cog-a"]);
  expect(first.links()).toEqual(["bolts", "checks", "gears"]);
  expect(first.read("src/lib.vr")).toBe("// cog-a 0.1.0\n");
  expect(execFileSync(join(out, "cog-a"), { encoding: "utf8" })).toBe("ran\n");
  expect(statSync(join(out, "vbc/lib.vbc")).mode & 0o222).toBe(0);
  expect(readdirSync(join(out, "../bolts"))).not.toContain("planted");
  const { path } = await first.cog("pack", "--artifacts", out, "--json").json();
  expect(execFileSync("tar", ["-xzOf", path, "vbc/lib.vbc"], { encoding: "utf8" })).toBe(
    "// cog-a 0.1.0\n// bolts 1.0.0\n// gears 1.0.0\n",
  );

  const second = project(registry, "cog-b").dependency("gears", "1").build(first.home);
  const { cogs } = await second.run(["build", "--json"], { env }).json();
  expect(cogs).toMatchObject([
    { name: "bolts", compiled: false },
    { name: "gears", compiled: false },
    { name: "cog-b", compiled: true },
  ]);
  await first.run(["build", "--frozen"], { env }).succeeds();
  expect(started()).toEqual(["cog-b"]);

  await second.cog("remove", "gears").succeeds();
  await second.run(["build"], { env }).succeeds();
  expect(builds(second)).toEqual(["cog-b"]);
});

test("an edit to a path dependency rebuilds it and its dependents only", async () => {
  const { env, started } = compiler();
  const app = project()
    .dependency("left", { path: "left" })
    .dependency("right", { path: "right" })
    .file(".gitignore", "*.log\n")
    .build();
  app.write({
    ...aCog("left").dependency("base", { path: "../base" }).tree("left"),
    ...aCog("right").tree("right"),
    ...aCog("base").tree("base"),
  });
  await app.run(["build"], { env }).succeeds();
  expect(started()).toHaveLength(4);

  app.write({ "left/src/lib.vr": "// WARNING\n" });
  const { stderr } = await app.run(["build"], { env }).succeeds();
  expect(started()).toEqual(["left", "app"]);
  expect(stderr).toContain(`${app.folder}/left/src/lib.vr: WARNING`);

  app.write({ "left/src/lib.vr": "// left 1.0.0\n", "notes.log": "ignored" });
  await app.checkout({ home: app.home }).run(["build"], { env }).succeeds();
  expect(started()).toEqual([]);
});

test("features, profile, target, toolchain version and command each make a new key", async () => {
  const { env, calls, program } = compiler();
  const app = project().feature("fast").build();
  for (const options of [[], ["-F", "fast"], ["-r"], ["--profile", "small"], ["--target", "arm"]])
    await app.run(["build", ...options], { env }).succeeds();
  await app.run(["build", "--profile", "release"], { env }).succeeds();
  await app.run(["build"], { env: { ...env, COMPILER_VERSION: "0.33.0" } }).succeeds();
  app.configure(`[toolchain]\nbuild = ["${program}", "make"]`);
  await app.cog("build").succeeds();

  expect(calls().map(({ args }) => args.join(" "))).toEqual([
    "build --no-default-features",
    "build --no-default-features --features fast",
    "build --release --no-default-features",
    "build --profile small --no-default-features",
    "build --target arm --no-default-features",
    "build --no-default-features",
    "make --no-default-features",
  ]);
});

test("a workspace builds the member you are in, or all; a dev-dependency closes no cycle", async () => {
  const { env, started } = compiler();
  const app = projectOf(
    workspaceOf([
      aCog("api").dependency("base", { path: "../base" }),
      aCog("base").dependency("api", { path: "../api" }, "dev_dependencies"),
      aCog("tool"),
    ]),
  );
  await app.run(["build"], { env, cwd: "cogs/api" }).succeeds();
  expect(started()).toEqual(["base", "api"]);
  await app.run(["build", "-p", "tool"], { env }).succeeds();
  expect(builds(app)).toEqual(["api", "base", "tool"]);
  await app.run(["build", "-p", "tol"], { env }).fails("`tol` is not one of your own cogs");

  app.edit("cogs/base/verum.toml", "dev_dependencies", "dependencies");
  await app.run(["build"], { env }).fails("api 1.0.0 -> base 1.0.0 -> api 1.0.0");
  expect(started()).toEqual(["tool"]);
});

test("a plain feature belongs to the members that are built, whatever the working folder", async () => {
  const { env, calls } = compiler();
  const app = projectOf(
    workspaceOf([aCog("api"), aCog("base"), aCog("tool").set("features", "fast", [])]),
  );
  const build = (cwd: string, ...args: string[]) =>
    app.run(["build", "-F", "fast", ...args], { env, cwd });
  await build(".", "-p", "api").fails("`api` has no feature `fast`");
  await build("cogs/tool", "-p", "api,base").fails("`api` and `base` have no feature `fast`");
  await build(".", "-p", "tol").fails("error[unknown-member]");

  await build("cogs/api", "-p", "Tool").succeeds();
  expect(calls().map(({ args }) => args.at(-1))).toEqual(["fast"]);
  await build("cogs/api", "--workspace").succeeds();
});

test("only the user's settings name the command, and it gets no secret", async () => {
  const { env, program, calls } = compiler();
  const app = project().set("toolchain", "build", [program]).build();
  await app.run(["build"], { env: { PATH: "." } }).fails("error[no-toolchain]", "config.toml");
  expect(readdirSync(app.folder)).not.toContain("Verum.lock");

  const secrets = { VERUM_TOKEN: "hush", VERUM_SIGNING_KEY: "hush" };
  await app.run(["build"], { env: { ...env, ...secrets } }).succeeds();
  expect(calls()).toHaveLength(1);
  expect(Object.values(calls()[0]!.env)).not.toContain("hush");

  app.configure('[toolchain]\nbuild = "false"');
  await app.cog("build").fails("`false --version` exited with 1", "[toolchain] version");
});

test("what only an archive could not hold does not stop a build", async () => {
  const app = projectOf({ ...aCog("app").tree(), "manifest.toml": "", "src/aux.vr": "" });
  symlinkSync("me@host.123", join(app.folder, "src/.#lib.vr"));
  symlinkSync(dirname(app.folder), join(app.folder, "result"));
  const { env, started } = compiler();

  const { stderr } = await app.run(["build"], { env }).succeeds();
  app.write({ "src/aux.vr": "// edited" });
  await app.run(["build"], { env }).succeeds();

  expect(stderr).toMatch(/built without 2 paths.*\n.*`result`.*\n.*`src\/.#lib.vr`/);
  expect(started()).toEqual(["app", "app"]);
});

test("a `~` that no shell has expanded is the user's home folder", async () => {
  const app = projectOf(aCog("app").tree());
  const { program, started } = compiler();
  const HOME = writeTree(dirname(program), {
    "verum-home/config.toml": '[toolchain]\nbuild = "~/verum build"\n',
  });

  await app.run(["build"], { env: { HOME, VERUM_HOME: "~/verum-home" } }).succeeds();

  expect(started()).toEqual(["app"]);
  expect(readdirSync(join(HOME, "verum-home"))).toContain("store");
});
