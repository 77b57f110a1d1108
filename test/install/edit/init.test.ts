import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scaffold } from "../../../lib/project/index.ts";
import { projectOf } from "../../support/project.ts";
import { readTree } from "../../support/scratch.ts";

test("init makes a project that installs with no network", async () => {
  const app = projectOf({});

  await app.cog("init", "Mein Café").succeeds();

  expect(Object.keys(readTree(`${app.folder}/Mein Café`)).sort()).toEqual([
    ".gitignore",
    "src/main.vr",
    "verum.toml",
  ]);
  expect(app.read("Mein Café/verum.toml")).toContain('name = "Mein-Cafe"');
  expect(app.read("Mein Café/.gitignore")).toBe("/target/\n");
  await app.run(["install"], { cwd: "Mein Café" }).succeeds();
});

test("init keeps the files that are there, and runs only once", async () => {
  const app = projectOf({ ".gitignore": "*.log\r\n*.tmp", "src/mine.vr": "mine" });

  await app.cog("init", "--lib", "--name", "gears").succeeds();

  expect(readTree(app.folder)).toEqual({
    ".gitignore": "*.log\r\n*.tmp\r\n/target/\r\n",
    "src/mine.vr": "mine",
    "verum.toml": expect.stringContaining('name = "gears"'),
  });
  await app.cog("init").fails("verum.toml exists already");
});

test("outside a project, the next step is init; wrong usage exits with 2", async () => {
  const app = projectOf({});

  await app.cog("install").fails("there is no verum.toml", "cog init");

  expect(await app.cog("instal").finished).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("install"),
  });
  expect((await app.cog("install", "--fast").finished).code).toBe(2);
  expect((await app.cog("add").finished).code).toBe(2);
});

test("new makes its folder, and refuses one that exists", async () => {
  const app = projectOf({ "notes/todo.txt": "mine" });

  await app.cog("new", "deep/down", "--lib", "--name", "gears").succeeds();
  const before = readTree(app.folder);
  await app.cog("new", "notes").fails("error[folder-exists]", "cog init");
  await app.cog("new", "other/core").fails("toolchain cog");

  expect(before["deep/down/verum.toml"]).toContain('name = "gears"');
  expect(before["deep/down/src/lib.vr"]).toContain("mount gears");
  expect(readTree(app.folder)).toEqual(before);
  expect(readdirSync(app.folder).sort()).toEqual(["deep", "notes"]);
});

test("no cog is started in a project's `target`, which `clean` deletes", async () => {
  const app = projectOf({ "verum.toml": "[workspace]\n" });

  for (const path of ["target", "target/gears"])
    await app.cog("new", path).fails("error[unsafe-path]", "`cog clean`");

  expect(readdirSync(app.folder)).toEqual(["verum.toml"]);
  await app.cog("new", "tools/target").succeeds();
});

test("a cog that is started in a workspace joins it, even beside others at the same time", async () => {
  const root = (more: string) =>
    `# Ours\r\n[workspace]\r\nmembers = [\r\n  "cogs/*", # libraries\r\n${more}]\r\nexclude = ["cogs/old", "lab"]\r\n`;
  const app = projectOf({ "verum.toml": root(""), "tools/gen/notes.txt": "" });

  await app.run(["init"], { cwd: "tools/gen" }).succeeds();
  const outcomes = await Promise.all(
    ["cogs/gears", "cogs/old", "lab/gears"].map((path) => app.cog("new", path).succeeds()),
  );

  expect(app.read("verum.toml")).toBe(root('  "tools/gen",\r\n'));
  expect(outcomes.map(({ stderr }) => /Joined|Left out/.exec(stderr)?.[0])).toEqual([
    "Joined",
    "Left out",
    "Left out",
  ]);

  await Promise.all(["a", "b", "c"].map((path) => app.cog("new", path).succeeds()));

  const { stdout } = await app.cog("workspace", "list").succeeds();
  expect(stdout.match(/^\w+/gm)?.sort()).toEqual(["a", "b", "c", "gears", "gen"]);
});

const silent = { status() {}, warn() {}, progress: () => ({ advance() {}, finish() {} }) };
const start = (root: string, path: string, name?: string) =>
  scaffold({ folder: join(root, path), kind: "library", name, needsNewFolder: false }, silent);

test.each([
  ["[workspace]\n", '[workspace]\nmembers = ["b"]\n'],
  ["workspace = { members = [] }\n", 'workspace = { members = ["b"] }\n'],
  ['[workspace]\nmembers = ["later"] # soon\n', '[workspace]\nmembers = ["later", "b"] # soon\n'],
  ['[workspace]\nmembers = ["later", "./b/"]\n', '[workspace]\nmembers = ["later", "./b/"]\n'],
  ['[cog]\nname = "b"\nversion = "1.0.0"\n', '[cog]\nname = "b"\nversion = "1.0.0"\n'],
])("joining turns %j into %j", async (before, after) => {
  const app = projectOf({ "verum.toml": before });

  await start(app.folder, "b");

  expect(app.read("verum.toml")).toBe(after);
});

test.each([
  ["apps/deep/My_Gears", undefined, "member named `my-gears`"],
  ["cogs/second", "my-gears", "member named `my-gears`"],
  ["kept", "top", "member named `top`"],
  ["{a,b}", "odd", "as a pattern"],
])("a cog in %s that cannot join leaves nothing behind", async (path, name, problem) => {
  const app = projectOf({
    "verum.toml": '[cog]\nname = "top"\nversion = "1.0.0"\n[workspace]\nmembers = ["cogs/*"]\n',
    "cogs/gears/verum.toml": '[cog]\nname = "my-gears"\nversion = "1.0.0"\n',
    "kept/.gitignore": "*.log\n",
  });
  const state = () => [readTree(app.folder), readdirSync(app.folder, { recursive: true })];
  const before = state();

  await expect(start(app.folder, path, name)).rejects.toThrow(problem);

  expect(state()).toEqual(before);
});
