import { expect, test } from "vitest";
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
