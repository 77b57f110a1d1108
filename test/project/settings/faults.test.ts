import { expect, test } from "vitest";
import { openHome } from "../../../lib/project/home/index.ts";
import { findProject } from "../../../lib/project/index.ts";
import { configFaults, projectFaults } from "../../../lib/project/settings/index.ts";
import { GEARS } from "../../support/packing.ts";
import { scratch, type Tree, writeTree } from "../../support/scratch.ts";
import { FULL_CONFIG, FULL_MANIFEST } from "./samples.ts";

function faultsOf(tree: Tree) {
  const { root, members } = findProject(writeTree(scratch(), tree));
  return projectFaults(root, members);
}
const inManifest = (text: string) => faultsOf({ "verum.toml": text });
const inConfig = (text: string) =>
  configFaults(openHome({ VERUM_HOME: writeTree(scratch(), { "config.toml": text }) }));
const only = (text: string, isMistake = true) => [
  { message: expect.stringContaining(text), isMistake },
];

test.each([
  ["publsh = false", ":4:1: unknown key `publsh` in `[cog]`; did you mean `publish`?"],
  ['exlude = ["notes"]', "did you mean `exclude`?"],
  ['exclude_ = ["notes"]', "did you mean `exclude`?"],
  ["Publish = false", "did you mean `publish`?"],
  ["private = true", "did you mean `publish`?"],
  ['licence = "MIT"', "did you mean `license`?"],
  ['allowSecrets = ["a"]', "did you mean `allow-secrets`?"],
  ['minimum-release-age = "3d"', "in `[cog]` is misplaced: it belongs in `[install]`"],
  ['minimum-releas-age = "3d"', "did you mean `minimum-release-age` in `[install]`?"],
  ["readme = 5", "`readme` in `[cog]` must be a string in quotes, or true or false"],
  ["readme.workspace = false", "must be true"],
  ["authors.workspace = true", "but the cog is not a member of a workspace"],
  ['[build.dependencies]\na = "1"', "`[build.dependencies]` is ignored"],
  ['[profile.dev.dependencies]\na = "1"', "`[profile.dev.dependencies]` is ignored"],
  ["[language]\nprofile.workspace = true", "`[language.profile]` cannot come from the workspace"],
  ["authors.worksapce = true", "did you mean `workspace`?"],
  [
    '[dependencies]\na = { version = "1", default_features = false, default-features = true }',
    "`default_features` of `a` is ignored",
  ],
  ["[cog.dependencies]", "belongs at the top"],
  ["[instal]", ":4:2: unknown section `[instal]`; did you mean `[install]`?"],
  ["[Install]", "did you mean `[install]`?"],
  ["[vender]", "did you mean `[vendor]`?"],
  ["[licences]", "did you mean `[licenses]`?"],
  ["[require_verification]", "did you mean `[require-verification]`?"],
  [
    "[workspace]\nmemebers = []",
    ":5:1: unknown key `memebers` in `[workspace]`; did you mean `members`?",
  ],
  ['[workspace]\ndefault-members = "a"', "must be a list of strings"],
  ['[workspace]\nversion = "1.0.0"', "it belongs in `[workspace.package]`"],
  ["[workspace.package]\npublsh = false", "did you mean `publish`?"],
  [
    '[workspace.package]\nlicense = "A"\n[workspace.cog]\nlicense = "B"',
    ":7:1: `license` in `[workspace.cog]` is ignored",
  ],
  [
    '[workspace.dependencies]\na = { version = "1", optional = true }',
    "`optional` of `a` is misplaced",
  ],
  ['[registry]\nindx = "http://127.0.0.1:1"', "did you mean `index`?"],
  ["[registry]\nmirrors = []", "it belongs in `[registry]` of config.toml"],
  ["[audit]\nignor = []", "did you mean `ignore`?"],
  ['[[audit.ignore]]\nid = "A"\n[[audit.ignore]]\nreson = "B"', ":7:1: unknown key `reson`"],
  ['[vendor]\ndirectory = "third"', "did you mean `dir`?"],
  ["[publish]\nrequire_lint = true", "did you mean `require-lint`?"],
  ['[publish]\nrequire-lint = "yes"', "must be true or false"],
  ["publish = true\n[publish]\npublish = false", ":6:1: `publish` in `[publish]` is misplaced"],
  ["[language]\npublish = false", "in `[language]` is misplaced: it belongs in `[cog]`"],
  ['[profile.release]\nexclude = ["notes"]', "it belongs in `[cog]`"],
  [
    '[dependencies]\ntrust = "1"\n[trust]',
    ":6:2: `[trust]` is misplaced: it belongs in config.toml",
  ],
  ["[toolchain]", "it belongs in config.toml"],
  ["[target.'cfg(unix)'.dependencies]\nunits = \"1\"", "the compiler has no such table"],
  ["[replace]", "the compiler has no such table; use `[patch]`"],
])("%j in a manifest is a mistake", (text, expected) => {
  expect(inManifest(GEARS + text)).toEqual(only(expected));
});

test.each([
  ["publish = false", ":1:1: `publish` at the top is misplaced: it belongs in `[cog]`"],
  ['exlude = ["notes"]', "did you mean `exclude` in `[cog]`?"],
])("%j above every section is a mistake", (text, expected) => {
  expect(inManifest(`${text}\n${GEARS}`)).toEqual(only(expected));
});

test.each([
  ['edition = "2021"', "`edition` in `[cog]`, which cog does not use"],
  ['build = "build.vr"', "which cog does not use"],
  ["constructor = 1", "which cog does not use"],
  ["[frobnicate]", "which cog does not use"],
  ["[langauge]", "did you mean `[language]`?"],
  ["[[bin]]", "the compiler has no such table"],
])("%j is named, but stops nothing", (text, expected) => {
  expect(inManifest(GEARS + text)).toEqual(only(expected, false));
});

test.each([
  [
    '[instal]\nminimum-release-age = "3d"',
    ":1:2: unknown section `[instal]`; did you mean `[install]`?",
  ],
  ['minimum-release-age = "3d"', "it belongs in `[install]`"],
  ["[trsut]", "did you mean `[trust]`?"],
  ["[htpp]", "did you mean `[http]`?"],
  ['[toolchain]\nbiuld = "verum build"', "did you mean `build`?"],
  ["[ipfs]\ngateway = []", "did you mean `gateways`?"],
  ["timeout = 60", "it belongs in `[http]`"],
  ["[audit]", "it belongs in verum.toml"],
])("%j in config.toml is a mistake", (text, expected) => {
  expect(inConfig(text)).toEqual(only(expected));
});

test("files that use every section have no fault", () => {
  expect([inManifest(FULL_MANIFEST), inConfig(FULL_CONFIG)]).toEqual([[], []]);
});

test("a member's copy of a section that only the root's counts is named", () => {
  const placeholder = '[registry]\nindex = "https://packages.verum.lang"\n';
  const faults = faultsOf({
    "verum.toml": '[workspace]\nmembers = ["a"]\n',
    "a/verum.toml": `${GEARS}${placeholder}[audit]\n`,
  });
  expect(faults).toEqual(only("a/verum.toml:6:2: `[audit]` is ignored in a member"));
});

test("of very many faults the first few are named, and a mistake is among them", () => {
  const unused = Array.from({ length: 100 }, (_, index) => `zz${index} = 1\n`).join("");
  const faults = inManifest(`${GEARS}${unused}publsh = false\n`);
  expect(faults).toHaveLength(21);
  expect([faults[0]]).toEqual(only("`publsh`"));
  expect(faults.at(-1)!.message).toMatch("81 more");
  expect(inManifest(GEARS + unused + unused.replaceAll("zz", "yy") + "xx = 1")).toEqual(
    only("more than 200 keys"),
  );
});

test.each([
  [`${GEARS}[dependencies]\na = { version = "1", package = "b" }`, "the compiler has no such key"],
  ['[cog]\nname = "a"\nverison = "1.0.0"', ":3:1: `cog` has no `version`"],
])("%j is an error", (text, expected) => {
  expect(() => inManifest(text)).toThrow(expected);
});

test("a member's patch is a mistake, and an exclusion that misses a member is named", () => {
  const faults = faultsOf({
    "verum.toml": '[workspace]\nmembers = ["cogs/*"]\nexclude = ["gears", "elsewhere"]\n',
    "cogs/gears/verum.toml": `${GEARS}\n[patch]\noil = { path = "../oil" }\n`,
  });

  expect(faults).toEqual([
    ...only("`[patch]` is ignored in a member"),
    ...only("`gears` in `[workspace] exclude` names no folder; did you mean `cogs/gears`?", false),
  ]);
});
