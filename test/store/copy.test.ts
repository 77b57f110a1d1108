import { execFileSync } from "node:child_process";
import { cpSync, existsSync, lstatSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { compiler } from "../support/compiler.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree } from "../support/scratch.ts";
import { corrupt, entryOf, overwrite, pristine, sources } from "./support.ts";

const stat = (app: App, name: string) => lstatSync(join(app.folder, "target/cogs", name));

test("copies replace links and back, follow the manifest, and outlive the store", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  await registry.package("clock").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();

  await app.cog("install", "--copy").succeeds();
  const { ino } = stat(app, "gears");
  await app.cog("add", "clock").succeeds();
  expect([stat(app, "clock").isDirectory(), stat(app, "gears").ino]).toEqual([true, ino]);
  await registry.package("gears", "1.1.0").publish();
  await app.cog("update").succeeds();
  await app.cog("remove", "clock").succeeds();

  removeTree(join(app.home, "store"));
  expect([app.links(), sources(app, ["gears"])]).toEqual([["gears"], ["// gears 1.1.0\n"]]);
  await app.cog("install").succeeds();
  expect([app.links(), stat(app, "gears").isSymbolicLink()]).toEqual([["gears"], true]);

  corrupt(join(entryOf(app, "gears"), "tree/src/lib.vr"), "// gears 6.6.6\n");
  await app.cog("install", "--copy").fails("error[store-damaged]", "changed: src/lib.vr");
  expect(app.links()).toEqual(["gears"]);
});

test("a path dependency is copied without the project inside it, and again when it changes", async () => {
  const outer = projectOf({
    ...aCog("gears").file("target/old", "").file(".git/HEAD", "").tree(),
    ...aCog("demo").dependency("gears", { path: ".." }).tree("demo"),
  });
  symlinkSync("..", join(outer.folder, "src/circle"));
  symlinkSync("lib.vr", join(outer.folder, "src/alias.vr"));
  const install = () => outer.run(["install", "--copy"], { cwd: "demo" }).succeeds();
  await install();
  expect((await install()).stderr).toContain("Up to date");

  outer.write({ "src/lib.vr": "edited" });
  await install();
  expect(readTree(join(outer.folder, "demo/target/cogs/gears"))).toEqual({
    "verum.toml": aCog("gears").manifest(),
    "src/lib.vr": "edited",
    "src/alias.vr": "edited",
  });
});

test("the copy of a path dependency holds only what its archive could", async () => {
  const token = `cog_${"5e".repeat(32)}`;
  const gears = aCog("gears")
    .set("cog", "exclude", ["/notes"])
    .set("cog", "include", ["/generated"])
    .set("cog", "allow-secrets", ["tests/.env"])
    .file(".gitignore", "*.log\n/generated\n/vbc\n");
  for (const path of ["generated/a.vr", "vbc/lib.vbc", "tests/.env"]) gears.file(path, "kept");
  const app = project().dependency("gears", { path: "gears" }).build();
  app.write({ ...gears.tree("gears"), "private.txt": "mine" });
  for (const path of [".env", "deploy/id_rsa", "debug.log", "notes/plan", "ci.yml"])
    app.write({ [`gears/${path}`]: path === "ci.yml" ? token : "mine" });
  symlinkSync("../private.txt", join(app.folder, "gears/outside"));
  const copied = () => readTree(join(app.folder, "target/cogs/gears"));

  const { stderr } = await app.cog("install", "--copy").succeeds();

  expect(copied()).toEqual(gears.tree());
  for (const path of [".env", "deploy/id_rsa", "ci.yml", "outside"])
    expect(stderr).toContain(`\`${path}\``);
  expect(stderr).not.toMatch(/debug\.log|cog_5e/);
  await app.cog("verify").succeeds();

  app.write({ "target/cogs/gears/.env": "mine" });
  await app.cog("verify").fails();
  await app.cog("install", "--copy").succeeds();
  app.edit("gears/verum.toml", "[cog]", `# ${token}\n[cog]`);
  await app.cog("install", "--copy").fails("error[secret-file]", "`verum.toml` holds");
  expect(copied()).toEqual(gears.tree());
});

test("a folder that cog did not make is never replaced or removed", async () => {
  const app = project()
    .dependency("gears", { path: "gears" })
    .dependency("oil", { path: "oil" })
    .build();
  for (const name of ["gears", "oil"])
    app.write({ ...aCog(name).tree(name), [`target/cogs/${name}/mine`]: "" });
  await app.cog("install", "--copy").fails("error[link-blocked]", "cogs/gears", "cogs/oil");
});

test("where the file system refuses links, the cogs are copied", async () => {
  const app = project().dependency("gears", { path: "gears" }).build();
  app.write({
    ...aCog("gears").tree("gears"),
    "no-links.cjs": `require("node:fs").symlinkSync = () => {
      throw Object.assign(new Error("EPERM"), { code: "EPERM", syscall: "symlink" });
    };`,
  });
  const env = { ...compiler().env, NODE_OPTIONS: `--require "${app.folder}/no-links.cjs"` };

  for (let run = 0; run < 2; run++)
    expect((await app.run(["install"], { env }).succeeds()).stderr).toContain("cannot hold links");
  await app.run(["build"], { env }).succeeds();
  expect(app.read("target/.verum-cache/app/vbc/lib.vbc")).toContain("// gears 1.0.0");
  expect([stat(app, "gears").isDirectory(), sources(app, ["gears"])]).toEqual([
    true,
    pristine(["gears"]),
  ]);
});

test("builds are copied too, so they outlive the store", async () => {
  const [app, { env }] = [project().build(), compiler()];
  const [output, backup] = ["app", "backup"].map((name) =>
    join(app.folder, "target/.verum-cache", name),
  ) as [string, string];
  const build = () => app.run(["build"], { env }).succeeds();
  await build();
  await app.cog("install", "--copy").succeeds();
  await build();
  cpSync(output, backup, { recursive: true });
  app.write({ "src/lib.vr": "// edited\n" });
  await build();
  await app.cog("cache", "clean").succeeds();

  expect(readTree(output)["vbc/lib.vbc"]).toBe("// edited\n");
  expect(execFileSync(join(output, "app")).toString()).toBe("ran\n");
  overwrite(join(output, "app"), "changed");
  expect((await app.cog("verify", "--repair").succeeds()).stdout).toContain("not as it was built");
  expect([existsSync(output), existsSync(backup)]).toEqual([false, true]);

  await build();
  await app.cog("install").succeeds();
  await build();
  expect(lstatSync(output).isSymbolicLink()).toBe(true);
});
