import { execFileSync } from "node:child_process";
import { mkdirSync, readlinkSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { compiler } from "../support/compiler.ts";
import { aCog } from "../support/manifests.ts";
import { App, project, projectOf } from "../support/project.ts";
import { NO_REGISTRY } from "../support/command.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

/** Puts a link at `path`, in place of whatever is there. */
function link(folder: string, path: string, target: string): void {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  rmSync(join(folder, path), { force: true, recursive: true });
  symlinkSync(target, join(folder, path));
}

const record = (placing: string, ...names: string[]) =>
  JSON.stringify({ format: 1, placing, names });

/** A project with a path dependency, cloned to `app` in a folder of the user's own files. */
function cloned() {
  const around = writeTree(scratch(), {
    ...aCog("app").dependency("gears", { path: "gears", version: "1" }).tree("app"),
    ...aCog("gears").tree("app/gears"),
    ...aCog("other").tree("other"),
    "app/.git/config": "",
    "other/target/.cog-installed": record("link", "oil"),
    "mine/empty": "",
    "mine/old.cog": "mine",
    "mine/settings.json": "mine",
    "mine/cogs/letters/one": "mine",
    "mine/.draft.99999999-a.cog-tmp": "mine",
  });
  for (const path of [".profile", "gears", "mine/app", "other/target/cogs/oil"])
    link(around, path, "elsewhere");
  const outside = () =>
    Object.entries(readTree(around)).filter(([path]) => !/^app\/(?!\.git\/)/.test(path));
  return { app: new App(join(around, "app"), scratch(), NO_REGISTRY), around, outside };
}

test.each([
  ["target/cogs", "../..", "install", "outside the project"],
  ["target/cogs", "../.git", "install", "is git's"],
  ["target", "..", "install", "holds the project"],
  ["target", "../other/target", "install", "another project's"],
  ["target", "../mine", "install", "letters is in the way"],
  ["target/.verum-cache", "../../mine", "build", "outside the project"],
  ["Verum.lock", "../mine/empty", "lock", "outside the project"],
  ["Verum.lock", "../mine/new", "lock", "leads nowhere"],
  ["verum.toml", "../other/verum.toml", "add --path gears", "outside the project"],
  ["target/package", "../../mine", "pack", "outside the project"],
  ["target/package/app-1.0.0.cog", "../../../mine/old.cog", "pack", "outside the project"],
  ["target/out", "../../mine", "pack --car --out target/out/app.car", "outside the project"],
  ["bom.json", "../mine/settings.json", "sbom --out bom.json", "outside the project"],
  ["vendor", "../other", "vendor", "outside the project"],
  ["new/.gitignore", "../../mine/empty", "init new", "outside the project"],
])(
  "with `%s -> %s`, `%s` fails and changes nothing outside",
  async (path, target, command, says) => {
    const { app, around, outside } = cloned();
    link(app.folder, path, target);
    // A linked `target` is cog's to tidy up.
    if (path === "target") rmSync(join(around, "mine/.draft.99999999-a.cog-tmp"));
    const before = outside();

    await app.run(command.split(" "), { env: compiler().env }).fails(says);

    expect(outside()).toEqual(before);
    expect(readlinkSync(join(app.folder, path))).toBe(target);
  },
);

test("only the user can name a vendor folder outside the project", async () => {
  const { app, around, outside } = cloned();
  app.write({ "verum.toml": `${app.read("verum.toml")}\n[vendor]\ndir = "../shared"\n` });
  const before = outside();

  await app.cog("vendor").fails("error[unsafe-path]", `cog vendor ${around}/shared`);
  expect(outside()).toEqual(before);

  await app.cog("vendor", "../shared").succeeds();
  expect(app.read("../shared/cogs/cog-vendor.json")).toContain("format");
});

test("a committed record makes none of the user's links or folders cog's", async () => {
  const { app, around } = cloned();
  const cogs = join(app.folder, "target/cogs");
  app.write({
    "target/.cog-installed": record("copy", "gears", "absolute", "relative", "letters"),
    "target/cogs/letters/one": "mine",
  });
  link(cogs, "absolute", join(around, "other"));
  link(cogs, "relative", "../../../mine");
  link(cogs, "unrecorded", "../../gears");
  const before = readTree(cogs);
  link(cogs, "gears", join(around, "mine"));

  await app.cog("install").fails("cogs/gears is in the way");
  rmSync(join(cogs, "gears"));
  await app.cog("install").succeeds();
  expect(readTree(cogs)).toEqual({ ...before, gears: "-> ../../gears" });

  app.write({ ...aCog("oil").tree("parts/oil"), ".cog-installed": record("copy", "oil") });
  link(app.folder, "target/cogs", "../parts");
  await app.cog("install").succeeds();
  expect(app.links()).toEqual(["gears", "oil"]);
});

test.each(["link", "copy"])(
  "each stale %s in an older cog's record is removed",
  async (placing) => {
    const registry = await startRegistry();
    await registry.package("clock").publish();
    const app = project(registry)
      .dependency("clock", "1")
      .dependency("gears", { path: "gears" })
      .dependency("oil", { path: "oil" })
      .build();
    app.write({ ...aCog("gears").tree("gears"), ...aCog("oil").tree("oil") });
    await app.cog("install", ...(placing === "copy" ? ["--copy"] : [])).succeeds();
    app.write({
      "target/.cog-installed": record(placing, "clock", "gears", "oil"),
      "verum.toml": aCog("app").manifest(),
    });
    rmSync(join(app.folder, "oil"), { recursive: true });

    await app.cog("install").succeeds();

    expect(app.links()).toEqual([]);
  },
);

test("a `target` on another disk works, and so do links within the project", async () => {
  const { app } = cloned();
  const disk = writeTree(scratch(), { "notes.txt": "mine" });
  link(disk, ".verum-cache/mine", "../notes.txt");
  link(app.folder, "target", disk);
  app.write({ "meta/verum.txt": app.read("verum.toml"), "meta/lock": "" });
  link(app.folder, "verum.toml", "meta/verum.txt");
  link(app.folder, "Verum.lock", "meta/lock");

  await app.run(["build"], { env: compiler().env }).succeeds();
  expect(app.read("target/cogs/gears/verum.toml")).toContain("gears");
  await app.cog("remove", "gears").succeeds();
  await app.cog("pack").succeeds();

  expect(Object.keys(readTree(disk))).toEqual(
    expect.arrayContaining([".verum-cache/app", ".verum-cache/mine", "package/app-1.0.0.cog"]),
  );
  expect(app.links()).toEqual([]);
  expect(app.read("meta/verum.txt")).not.toContain("gears");
  expect(app.read("meta/lock")).toContain("app");
});

test("a pipe, a device or a huge file is refused or ignored, and never read", async () => {
  const { app } = cloned();
  const at = (path: string) => join(app.folder, path);

  execFileSync("mkfifo", [at("Verum.lock")]);
  await app.cog("install").fails("Verum.lock is a device or a pipe");
  rmSync(at("Verum.lock"));

  link(app.folder, "gears/VERUM.toml", "/dev/zero");
  await app.cog("install").fails("VERUM.toml is a device or a pipe");
  rmSync(at("gears/VERUM.toml"));

  app.write({ "target/.cog-installed": "" });
  truncateSync(at("target/.cog-installed"), 3 * 2 ** 30);
  link(app.folder, "target/.verum-cache/old/.cog-build.json", "/dev/zero");
  await app.run(["build"], { env: compiler().env }).succeeds();
  expect(app.read("target/.cog-installed")).toBe(record("link", "gears"));

  const huge = join(writeTree(scratch(), { huge: "" }), "huge");
  truncateSync(huge, 3 * 2 ** 30);
  link(app.folder, "src/huge.vr", huge);
  await app.run(["build"], { env: compiler().env }).fails("huge.vr is larger than");
});

test("links cannot make the search for members endless", async () => {
  const app = projectOf({ "verum.toml": `[workspace]\nmembers = ["${"*/".repeat(30)}"]\n` });
  for (const name of "abcdefgh") link(app.folder, name, ".");
  await app.cog("install").fails("error[too-large]");
});
