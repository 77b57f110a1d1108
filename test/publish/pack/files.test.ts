import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OWN_FILES } from "../../../lib/archive/index.ts";
import { cog } from "../../support/command.ts";
import { GEARS, gearsFolder, packed } from "../../support/packing.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";

const empty = (...paths: string[]): Tree => Object.fromEntries(paths.map((path) => [path, ""]));

async function shipped(cwd: string, ...args: string[]): Promise<string[]> {
  const paths: string[] = await cog(["pack", "--list", "--json", ...args], { cwd }).json();
  return paths.filter((path) => ![...Object.values(OWN_FILES), "metadata/api.json"].includes(path));
}

test("the lock, target, .git, leftovers and nested cogs never ship", async () => {
  const never = empty(
    "VERUM.LOCK",
    "target/x",
    ".git/HEAD",
    "src/.git",
    ".a.cog-tmp",
    "demo/Verum.toml",
    "demo/a.vr",
  );
  const cwd = gearsFolder(
    { ...never, ...empty("src/target/arm.vr", ".hidden") },
    'include = ["*"]',
  );
  expect(await shipped(cwd)).toEqual([".hidden", "src/target/arm.vr"]);
});

test("ignore files at every level mean what they mean to git", async () => {
  const names = [
    "a.log",
    "A.LOG",
    "keep.log",
    "top.vr",
    "build/x",
    "build/y.log",
    "gen/x",
    "gen/keep",
    "#x",
    "doc/a/b.md",
  ];
  const root = writeTree(scratch(), {
    ".gitignore": "*.log\r\nbuild/\r\n/cogs/*/top.vr\r\n#x\r\n",
    "cogs/.gitignore": "\ufeffgen/\n!gen/keep\n**/doc/**/*.md\n",
    "cogs/g[1]/.gitignore": Buffer.from("# caf\xe9\n!/keep.log\n", "latin1"),
    "cogs/g[1]/sub/.gitignore": "!build/\n!A*\n/top.vr  \n",
    "cogs/g[1]/verum.toml": GEARS,
    ...empty(
      ...["", "sub/", "sub/sub/"].flatMap((at) => names.map((name) => `cogs/g[1]/${at}${name}`)),
    ),
  });
  const cwd = join(root, "cogs/g[1]");
  const env = { PATH: process.env.PATH, HOME: scratch() };
  execFileSync("git", ["init", "-q", root], { env });
  const listed = execFileSync("git", ["ls-files", "-o", "--exclude-standard"], {
    cwd,
    env,
  }).toString();

  const paths = await shipped(cwd);
  expect(paths).toEqual(
    listed
      .trim()
      .split("\n")
      .filter((path) => path !== "verum.toml"),
  );
  expect(paths).toContain("sub/build/x");
  expect(paths).not.toContain("build/x");
});

test.each([
  ["there is no repository", { ".gitignore": "*.vr" }],
  ["the repository ignores the whole cog", { ".gitignore": "*", ".git/HEAD": "" }],
  ["they are this clone's alone", { ".git/info/exclude": "*.vr" }],
])("rules above the cog do not count where %s", async (_, above) => {
  const root = writeTree(scratch(), { ...above, "gears/verum.toml": GEARS, "gears/a.vr": "" });
  expect(await shipped(join(root, "gears"))).toEqual(["a.vr"]);
});

test("include brings back ignored files, and exclude overrides it", async () => {
  const files = empty(
    "a.vr",
    "notes/n",
    "out/gen/a.vr",
    "out/gen/a.tmp",
    "out/other",
    "old.cog",
    "sample.cog",
  );
  const rules = 'include = ["out/gen", "sample.cog"]\nexclude = ["*.tmp", "./notes", ".gitignore"]';
  const cwd = gearsFolder({ ...files, ".gitignore": "out/" }, rules);
  expect(await shipped(cwd)).toEqual(["a.vr", "out/gen/a.vr", "sample.cog"]);
});

test("an include meant as an allow-list gets a warning, whose advice works", async () => {
  const files = empty("src/deep/a.vr", "notes.md");
  const { stderr } = await cog(["pack"], {
    cwd: gearsFolder(files, 'include = ["src"]'),
  }).succeeds();
  const advice = /write `(.*)`/.exec(stderr)![1];
  expect(await shipped(gearsFolder(files, advice))).toEqual(["src/deep/a.vr"]);
});

test("artefacts ship although ignored, unless excluded", async () => {
  const artifacts = [
    "docs/html/index.html",
    "metadata/types.json",
    "proofs/a.proof.bin",
    "vbc/lib.vbc",
  ];
  const files = { ...empty(...artifacts, "docs/draft.md", "vbc/lib.map"), ".gitignore": "*" };
  expect(await shipped(gearsFolder(files, 'exclude = ["*.map"]'))).toEqual(artifacts);
});

test("--artifacts replaces the folders that it has, byte for byte", async () => {
  const bytes = Buffer.from([0, 255, 13, 10]);
  const cwd = gearsFolder({ ...empty("vbc/stale.vbc", "proofs/p"), "build/vbc/lib.vbc": bytes });
  expect(await shipped(cwd, "--artifacts", "build")).toEqual(["proofs/p", "vbc/lib.vbc"]);

  const outside = writeTree(scratch(), { "docs/html/a": bytes, "docs/other": "" });
  const files = await packed({ cwd }, "--artifacts", outside);
  expect(files["docs/html/a"]).toBe(bytes.toString("latin1"));
  expect(files).not.toHaveProperty("docs/other");
});

test("--artifacts must name a folder with artefacts", async () => {
  const cwd = gearsFolder(empty("src/a.vr"));
  await cog(["pack", "--artifacts", "biuld"], { cwd }).fails("biuld is not a folder");
  await cog(["pack", "--artifacts", "src"], { cwd }).fails("has none of vbc/");
});

test("a link inside the cog is packed as what it leads to", async () => {
  const cwd = gearsFolder({ "src/a.vr": "text", "target/vbc/a.vbc": "code" });
  symlinkSync("src/a.vr", join(cwd, "b.vr"));
  symlinkSync("target/vbc", join(cwd, "vbc"));
  expect(await packed({ cwd })).toMatchObject({ "b.vr": "text", "vbc/a.vbc": "code" });
});

test("links that leave, dangle or loop, and pipes, are all named unless ignored", async () => {
  const cwd = gearsFolder(empty("src/a.vr"));
  symlinkSync(join(writeTree(scratch(), empty("private")), "private"), join(cwd, "outside"));
  symlinkSync("missing", join(cwd, "dangling"));
  symlinkSync("..", join(cwd, "src/loop"));
  execFileSync("mkfifo", [join(cwd, "pipe")]);
  await cog(["pack"], { cwd }).fails(
    "`outside` is a link that leaves the cog",
    "`dangling` is a link that leads nowhere",
    "`src/loop` is a link to a folder that holds it",
    "`pipe` is not a regular file",
  );

  writeTree(cwd, { ".gitignore": "outside\ndangling\nloop\npipe\n" });
  expect(await shipped(cwd)).toEqual([".gitignore", "src/a.vr"]);
});

test("clashes with the archive's own names, and unportable names, are named", async () => {
  const clashing = gearsFolder(empty("manifest.toml", "signature/a.vr"));
  await cog(["pack"], { cwd: clashing }).fails("`manifest.toml` clashes", "`signature` clashes");
  const unportable = gearsFolder(empty("src/aux.vr", "a:b"));
  await cog(["pack"], { cwd: unportable }).fails("`src/aux.vr`", "`a:b`");
});
