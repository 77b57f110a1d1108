import { join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { parseManifest, requireCog } from "../../../lib/formats/manifest/index.ts";
import { findProject } from "../../../lib/project/index.ts";
import { copiedFiles } from "../../../lib/project/packlist/index.ts";
import { GitRepository } from "../../support/git.ts";
import { GEARS, packed } from "../../support/packing.ts";
import { project, projectOf } from "../../support/project.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";
import { standIn } from "../../support/stand-in.ts";

const SHARED = {
  version: "1.2.0",
  authors: ["Ann"],
  description: "Teeth",
  license: "MIT",
  keywords: ["metal"],
  verification: "runtime",
  publish: true,
  exclude: ["notes"],
};
const lines = (line: (key: string, value: unknown) => string) =>
  Object.entries(SHARED)
    .map(([key, value]) => `${line(key, value)}\n`)
    .join("");
const WORKSPACE = {
  "verum.toml": `[workspace]\nmembers = ["cogs/*"]\ndefault-members = ["cogs/gears"]\n[workspace.package]\n${lines((key, value) => `${key} = ${JSON.stringify(value)}`)}`,
  "cogs/gears/verum.toml": `[cog]\nname = "gears"\n${lines((key) => `${key}.workspace = true`)}`,
  "cogs/gears/src/lib.vr": "",
  "cogs/gears/src/main.vr": "",
  "cogs/gears/tests/show.vr": "// sh: cat verum.toml\n",
  "cogs/gears/notes/plans.txt": "private",
};
const open = (tree: Tree) => findProject(writeTree(scratch(), tree));

test("a member's archive has the workspace's values written out", async () => {
  const folder = writeTree(scratch(), WORKSPACE);

  const files = await packed({ cwd: join(folder, "cogs/gears") });

  expect(parse(files["verum.toml"]!)).toEqual({ cog: { name: "gears", ...SHARED } });
  expect(files).not.toHaveProperty(["notes/plans.txt"]);
  expect(copiedFiles(join(folder, "cogs/gears")).files.map(({ path }) => path)).not.toContain(
    "notes/plans.txt",
  );
  expect(findProject(folder).root.manifest.workspace?.defaultMembers).toEqual(["cogs/gears"]);
});

test("the compiler is given the values, and builds again when one changes", async () => {
  const [app, verum] = [projectOf(WORKSPACE), standIn()];

  const { stdout } = await verum.cog(app, ["test"]).succeeds();
  await verum.cog(app, ["build"]).succeeds();
  app.edit("verum.toml", "Teeth", "Wheels");
  await verum.cog(app, ["build"]).succeeds();

  expect(parse(stdout).cog).toEqual({ name: "gears", ...SHARED });
  expect(verum.calls().map(({ verb }) => verb)).toEqual(["test", "build", "build"]);
});

test("a path dependency inherits from its own workspace", async () => {
  const path = join(writeTree(scratch(), WORKSPACE), "cogs/gears");
  const app = project().dependency("gears", { path, version: "1.2" }).build();

  await app.cog("install").succeeds();

  expect(app.lockedVersions()).toEqual({ gears: "1.2.0" });
});

test("a git dependency is stored with its values, and needs no repository afterwards", async () => {
  const repository = new GitRepository(WORKSPACE);
  const app = project().dependency("gears", { git: repository.url }).build();

  await app.cog("install").succeeds();
  await app.checkout({ home: app.home }).cog("install", "--frozen").succeeds();

  expect(parse(app.read("target/cogs/gears/verum.toml")).cog).toEqual({ name: "gears", ...SHARED });
});

test("a root that is a cog inherits from itself, under either spelling", () => {
  const { members } = open({
    "verum.toml":
      '[package]\nname = "a"\nversion.workspace = true\n[workspace.cog]\nversion = "3.0.0"',
  });
  expect(members[0]!.manifest.cog.version).toBe("3.0.0");
});

test.each([
  ['version = "1.2.0"\n', "", /gears.verum\.toml:3:1: `version` has .* does not define it/],
  ['"1.2.0"', '"1.2"', /verum\.toml:5:1: .*1\.2/],
  ["publish = true", 'publish = "no"', /`workspace.package.publish` must be true or false/],
])("a workspace with %j changed to %j is refused", (from, to, expected) => {
  const root = WORKSPACE["verum.toml"].replace(from, to);
  expect(() => open({ ...WORKSPACE, "verum.toml": root })).toThrow(expected);
});

test("an archive may inherit `authors`, as accepted ones do, but nothing that cog reads", () => {
  const read = (more: string) => requireCog(parseManifest(GEARS + more, "m"), "m");
  expect(read("authors.workspace = true").cog.name).toBe("gears");
  expect(() => read("publish.workspace = true")).toThrow("outside its workspace");
});

test.each([
  ["", "", true],
  ["", ", default-features = false", false],
  [", default-features = false", "", false],
  [", default-features = false", ", default_features = true", true],
])("with %j in the root and %j in a member, default features are %j", (root, own, expected) => {
  const { members } = open({
    "verum.toml": `${GEARS}[dependencies]\na = { workspace = true${own} }\n[workspace.dependencies]\na = { version = "1"${root} }`,
  });
  expect(members[0]!.manifest.dependencies[0]!.defaultFeatures).toBe(expected);
});

test("a git member's default-features is obeyed, and a released lock of it still installs", async () => {
  const repository = new GitRepository({
    "verum.toml":
      '[workspace]\nmembers = ["a", "b"]\n[workspace.package]\nauthors = ["Ann"]\n[workspace.dependencies]\nb = { path = "b" }\n',
    "a/verum.toml":
      '[cog]\nname = "a"\nversion = "1.0.0"\nauthors.workspace = true\n[dependencies]\nb = { workspace = true, default-features = false }\n',
    "b/verum.toml":
      '[cog]\nname = "b"\nversion = "1.0.0"\nauthors.workspace = true\nreadme.workspace = true\n[features]\ndefault = ["fast"]\nfast = []\n',
  });
  // What the released cog pinned for these files.
  const released = {
    a: "7adbfdb2202439f85db4ddf56feca7d9e0b7bfcc4592e74852bd7b63e1f85cac",
    b: "77532556b43eff536f05c6f4435a72a4cc21dd52d884a4106264073dc4b33075",
  };
  const app = project().dependency("a", { git: repository.url }).build();

  await app.cog("install").succeeds();
  const { dependencies } = await app.cog("metadata").json();
  expect(dependencies[1]).toMatchObject({ name: "b", features: [] });
  expect(app.lock().b!.checksum).toBe(`sha256:${released.b}`);

  app.edit("Verum.lock", new RegExp(app.lock().a!.checksum!.slice(-64), "g"), released.a);
  await app.checkout().cog("install", "--locked").succeeds();

  app.edit("Verum.lock", new RegExp(released.a, "g"), released.b);
  await app.checkout().cog("install", "--locked").fails(released.b);
});
