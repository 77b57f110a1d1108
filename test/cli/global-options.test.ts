import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { chooseColour, paint } from "../../cli/output/terminal.ts";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { standIn } from "../support/stand-in.ts";
import { parse, split } from "./parsing.ts";

const GREEN = "\x1b[1;32m";

afterEach(() => void vi.unstubAllEnvs());

test.each([
  ["--offline install", "install --offline"],
  ["-v add x", "add x --verbose"],
  ["--locked --frozen build", "build --locked --frozen"],
  ["--registry add search x", "search x --registry=add"],
  ["-qCtest --color=never key --registry r show", "key show -q -C test --color never --registry r"],
  ["--manifest-path a/verum.toml rm x", "remove x --manifest-path a/verum.toml"],
])("`cog %s` is `cog %s`", async (before, after) => {
  expect(await parse(`cog ${before}`)).toEqual(await parse(`cog ${after}`));
});

test.each([
  ["run -- -q -C x", { args: ["-q", "-C", "x"], options: {} }],
  ["run file -q --release", { args: ["file", "-q", "--release"], options: {} }],
  ["run file -r --color=never", { args: ["file", "--color=never"], options: { release: true } }],
  [
    "run -rp app -q file",
    { args: ["file"], options: { quiet: true, release: true, package: ["app"] } },
  ],
  ["yank x@1.0.0 --reason -q", { args: ["x@1.0.0"], options: { reason: "-q" } }],
])("`cog %s` takes no word that is meant for something else", async (line, expected) => {
  const { args, options } = await parse(`cog ${line}`);
  const { dev: _dev, defaultFeatures: _defaults, ...chosen } = options;

  expect({ args, options: chosen }).toEqual(expected);
});

test.each(["--offline search x", "--color sometimes tree", "--quiet=no tree", "-C"])(
  "`cog %s` is refused",
  (line) => expect(parse(`cog ${line}`)).rejects.toThrow(/unknown option|invalid|missing/),
);

test.each([
  ["auto", {}, false],
  ["auto", { FORCE_COLOR: "1" }, true],
  ["auto", { CLICOLOR_FORCE: "1" }, true],
  ["auto", { CLICOLOR_FORCE: "0" }, false],
  ["auto", { FORCE_COLOR: "0", CLICOLOR_FORCE: "1" }, false],
  ["auto", { FORCE_COLOR: "1", NO_COLOR: "1" }, false],
  ["always", { NO_COLOR: "1" }, true],
  ["never", { FORCE_COLOR: "1" }, false],
])("--color %s with %j colours a pipe: %s", (choice, env, isColoured) => {
  const unset = { NO_COLOR: "", FORCE_COLOR: "", CLICOLOR_FORCE: "", TERM: "dumb" };
  for (const [name, value] of Object.entries({ ...unset, ...env })) vi.stubEnv(name, value);
  chooseColour(choice);

  expect(paint("green", "x").includes(GREEN)).toBe(isColoured);
});

test("the full and the cached install obey the same options", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = projectOf(aCog("app").dependency("gears", "1").tree("a/b"), registry);
  const run = (line: string) => app.run(split(line));
  const silence = { code: 0, stdout: "", stderr: "" };

  expect(await run("-q -C a install -C b").finished).toEqual(silence);
  expect(readdirSync(join(app.folder, "a/b/target/cogs"))).toEqual(["gears"]);
  expect((await run("-vC a/b install").succeeds()).stderr).toContain("Reusing");
  expect(await run("install -qCa/b").finished).toEqual(silence);
  expect((await run("--color always -C a/b install").succeeds()).stderr).toContain(GREEN);
  expect((await run("-C a/b -q install -v").finished).code).toBe(2);
  await run("-C a/c install").fails("error[no-working-folder]: cannot enter `a/c`");

  await run("-C a/b install -F default").succeeds();
  expect((await run("-C a/b install -F -q default").finished).code).toBe(2);
  expect(await run("-q -C a/b tree").finished).toEqual({
    ...silence,
    stdout: expect.stringContaining("gears"),
  });
  expect((await run("-q -C a/b rm gears --dry-run").succeeds()).stderr).toMatch(
    /^warning: [^\n]*\n$/,
  );
  await run("-q --offline -C a/b add clock").fails("error[", "clock");
});

test("--manifest-path chooses the project, and relative paths start from the working folder", async () => {
  const app = project().build();
  app.write(aCog("other").file("src/main.vr", "// sh: pwd\n").tree("other"));
  app.write(aCog("near").tree("near"));
  const other = ["--manifest-path", "other/verum.toml"];
  await app.cog("install").succeeds();

  await app.cog("install", ...other).succeeds();
  expect(existsSync(join(app.folder, "other/Verum.lock"))).toBe(true);
  expect(
    (
      await standIn()
        .cog(app, ["run", ...other])
        .succeeds()
    ).stdout,
  ).toBe(`${app.folder}\n`);
  await app.cog(...other, "add", "--path", "near").succeeds();
  expect(app.read("other/verum.toml")).toContain('path = "../near"');
  expect((await app.cog("workspace", "list", ...other).succeeds()).stdout).toMatch(/^other /m);

  await app.cog("tree", "--manifest-path", "near/src/verum.toml").fails("does not exist");
  expect(await app.cog("tree", "--manifest-path", "near").finished).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("near/verum.toml"),
  });
  expect((await app.cog("new", "x", ...other).finished).code).toBe(2);
});

test("no command finds its project in a way that would miss --manifest-path", () => {
  const cli = join(import.meta.dirname, "../../cli");
  const asking = readdirSync(cli, { recursive: true, encoding: "utf8" }).filter(
    (path) =>
      path.endsWith(".ts") && readFileSync(join(cli, path), "utf8").includes("process.cwd("),
  );

  expect(asking).toEqual(["folders.ts"]);
});
