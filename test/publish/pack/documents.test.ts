import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { openHome } from "../../../lib/project/home/index.ts";
import { currentCog, findProject } from "../../../lib/project/index.ts";
import { draftCog } from "../../../lib/publish/pack/index.ts";
import { GitRepository } from "../../support/git.ts";
import { GEARS, packed } from "../../support/packing.ts";
import { projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";

test("a licence link and a readme from the workspace ship, and the registry shows the readme", async () => {
  const registry = await startRegistry();
  const tree = {
    "verum.toml":
      '[workspace]\nmembers = ["gears"]\n[workspace.package]\nreadme = "docs/intro.md"\n',
    "docs/intro.md": "All about **teeth**",
    LICENSE: "Use it well",
    "gears/verum.toml": `${GEARS}readme.workspace = true\n`,
    "gears/src/lib.vr": "",
  };
  const app = projectOf(tree, registry, await registry.makersHome());
  symlinkSync("../LICENSE", join(app.folder, "gears/LICENSE"));

  const files = await packed({ cwd: join(app.folder, "gears") });
  await app.run(["publish"], { cwd: "gears" }).succeeds();

  expect(files).toMatchObject({ LICENSE: tree.LICENSE, "README.md": tree["docs/intro.md"] });
  expect(parse(files["verum.toml"]!).cog).toMatchObject({ readme: "README.md" });
  const page = await fetch(`${registry.url}/cogs/gears`);
  expect(await page.text()).toMatch("<strong>teeth</strong>");
});

/** Drafts `top/ws/gears`, a member. `links` are made in its folder. */
async function draft(more: string, files: Tree = {}, links: Record<string, string> = {}) {
  const top = writeTree(scratch(), {
    "outside.md": "",
    "ws/verum.toml": '[workspace]\nmembers = ["gears"]\n',
    "ws/TERMS": "",
    "ws/.env": "",
    "ws/gears/verum.toml": GEARS + more,
    ...files,
  });
  for (const [name, target] of Object.entries(links))
    symlinkSync(target, join(top, "ws/gears", name));
  return draftIn(join(top, "ws/gears"), top);
}

async function draftIn(folder: string, top: string) {
  const [project, warnings] = [findProject(folder), [] as string[]];
  const { files = [], problems } = await draftCog({
    manifestFile: currentCog(project),
    root: project.root,
    home: openHome({ VERUM_HOME: scratch() }),
    registryUrl: () => undefined,
    reporter: {
      warn: (message) => void warnings.push(message),
      status() {},
      progress: () => ({ advance() {}, finish() {} }),
    },
  });
  return {
    from: Object.fromEntries(
      files.map(({ path, source }) => [path, source.file.slice(top.length + 1)]),
    ),
    causes: problems.flatMap(({ causes }) => causes).join("\n"),
    warnings,
  };
}

test("a named file ships from the workspace, or although it is excluded", async () => {
  expect(await draft('license-file = "../TERMS"')).toEqual({
    from: { TERMS: "ws/TERMS" },
    causes: "",
    warnings: [],
  });
  const own = { "ws/gears/doc/a.rst": "", "ws/gears/doc/terms": "" };
  const named = 'readme = "doc/a.rst"\nlicense-file = "doc/terms"\nexclude = ["doc"]';
  expect((await draft(named, own)).from).toEqual({
    "README.txt": "ws/gears/doc/a.rst",
    "doc/terms": "ws/gears/doc/terms",
  });
});

test("the named readme takes the place of the cog's own, with a warning", async () => {
  const files = { "ws/README.md": "", "ws/gears/readme.md": "" };
  const { from, warnings } = await draft('license = "MIT"\nreadme = "../README.md"', files);

  expect(from).toEqual({ "README.md": "ws/README.md" });
  expect(warnings).toEqual([expect.stringContaining("own `readme.md` is left out")]);
});

test.each([
  ['readme = "MISSING.md"', {}, {}, "`MISSING.md` does not exist"],
  ['license-file = "../NONE"', {}, {}, "`../NONE` does not exist"],
  ['readme = ".."', {}, {}, "is not a regular file"],
  ['readme = "../../outside.md"', {}, {}, "is outside the workspace"],
  ['readme = "../.git/config"', { "ws/.git/config": "" }, {}, "is outside the workspace"],
  ['readme = "../.env"', {}, {}, "has the name of an environment file"],
  ['license-file = "../TERMS"', { "ws/gears/TERMS": "" }, {}, "which ships as `TERMS`"],
  ["", {}, { LICENSE: "../../outside.md" }, "`LICENSE` is a link that leaves the cog"],
  ["", {}, { LICENSE: "../.env" }, "has the name of an environment file"],
  ["", {}, { "data.txt": "../TERMS" }, "`data.txt` is a link that leaves the cog"],
])("%j with %j and the links %j is refused", async (more, files, links, cause) => {
  expect((await draft(more, files, links)).causes).toMatch(cause);
});

test("without a workspace, the git repository's licence ships", async () => {
  const { folder } = new GitRepository({ "LICENSE-MIT": "", "gears/verum.toml": GEARS });
  symlinkSync("../LICENSE-MIT", join(folder, "gears/LICENSE-MIT"));

  expect((await draftIn(join(folder, "gears"), folder)).from).toEqual({
    "LICENSE-MIT": "LICENSE-MIT",
  });
});
