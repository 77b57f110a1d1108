// Every key of `verum.toml`. The warnings about other keys and the JSON Schema are made from this.

import { type Fields, type Shape, shape } from "../../base/toml/index.ts";
import { VERIFICATION_SPELLINGS } from "./verification.ts";

const { anyTable, boolean, either, list, map, string, strings, table } = shape;

const level = (description: string): Shape => ({
  ...string(description),
  enum: VERIFICATION_SPELLINGS,
});
const FROM_WORKSPACE: Shape = {
  ...boolean("Take this from the workspace's root manifest."),
  const: true,
};

export const DEPENDENCY_FIELDS: Fields = {
  version: string("The requirement, such as `1.4`."),
  registry: string("An alias or URL, in place of the current registry."),
  path: string("A folder, relative to this manifest."),
  git: string("A git repository's address."),
  ipfs: string("A CID."),
  workspace: FROM_WORKSPACE,
  rev: string("A git commit."),
  tag: string("A git tag."),
  branch: string("A git branch."),
  features: strings("Features to enable."),
  optional: boolean("Needed only when a feature asks for it."),
  "default-features": boolean("`false` disables its `default` feature."),
  default_features: boolean("The same as `default-features`."),
  "require-verification": level("The least verification level that it must claim."),
};
export const SYSTEM_LIBRARY_FIELDS: Fields = { ffi: string(), libraries: strings() };

const DEPENDENCY = either(undefined, string("A requirement."), table("A cog.", DEPENDENCY_FIELDS));
const SYSTEM_LIBRARY = table("A system library.", SYSTEM_LIBRARY_FIELDS, ["ffi"]);
const DEV_DEPENDENCIES = map("Cogs that only tests need.", DEPENDENCY);
const BUILD_DEPENDENCIES = map("Cogs that only the build needs.", DEPENDENCY);

const SHARED_FIELDS: Fields = {
  version: string("A semantic version."),
  authors: either("Who wrote the cog.", strings(), string()),
  description: string("One line, shown by the registry."),
  license: string("An SPDX expression, such as `MIT OR Apache-2.0`."),
  "license-file": string("A file with the licence's text. It always ships."),
  readme: either("The file that the registry's page shows.", string(), boolean()),
  repository: string("The address of the sources."),
  homepage: string("The address of the cog's site."),
  documentation: string("The address of the cog's manual."),
  keywords: strings("Words by which a search finds the cog."),
  categories: either("What kind of cog this is.", strings(), string()),
  verification: level("The publisher's claim of how the cog was verified."),
  include: strings("Patterns of files that ship although git ignores them."),
  exclude: strings("Patterns of files that do not ship."),
  "allow-secrets": strings("Paths of files that ship although they look like secrets."),
  publish: boolean("`false` keeps the cog out of every registry."),
};
const INHERITED = table("From `[workspace.package]`.", { workspace: FROM_WORKSPACE }, [
  "workspace",
]);
const FOR_TOOLS = anyTable("For other tools. cog does not read it.");

const COG = table(
  "The cog itself.",
  {
    name: string("ASCII letters, digits, `-` and `_`."),
    ...Object.fromEntries(
      Object.entries(SHARED_FIELDS).map(([key, { description, ...own }]) => [
        key,
        either(description, own, INHERITED),
      ]),
    ),
    "allow-breaking": string("In an archive, the reason given to `--allow-breaking`."),
    metadata: FOR_TOOLS,
  },
  ["name", "version"],
);
const SHARED = table("Values that a member takes with `key.workspace = true`.", SHARED_FIELDS);

export const duration = (description: string): Shape =>
  either(description, string(), { type: "integer", enum: [0] });
const AGE = duration("How old a release must be before it is chosen, such as `3d`.");
const AGE_EXCLUDE = strings("Cogs that need not wait.");

/** The sections that `config.toml` has too. */
export const COMMON_SECTIONS = {
  install: table("Which releases are chosen.", {
    "minimum-release-age": AGE,
    minimum_release_age: AGE,
    "minimum-release-age-exclude": AGE_EXCLUDE,
    minimum_release_age_exclude: AGE_EXCLUDE,
  }),
  publish: table("Checks before a release.", {
    "require-lint": boolean("Refuse to publish if the lint cannot run."),
  }),
} satisfies Fields;

/** Those of upstream's `verum_cli/src/config.rs`. */
const COMPILER_SECTIONS = [
  "language build profile lsp llvm optimization lto pgo cross_compile verify types runtime",
  "codegen meta protocols context safety test debug",
].flatMap((line) => line.split(" "));
/** Those of the toolchain's other parts, which may have an `include` or `exclude` of their own. */
export const TOOL_SECTIONS = ["lint", "linter", "fmt", "format", "linker", "link", "smt", "run"];
export const TOOLCHAIN_SECTIONS: readonly string[] = [...COMPILER_SECTIONS, ...TOOL_SECTIONS];

export const MANIFEST_SHAPE: Shape = table("The manifest of a Verum cog or workspace.", {
  cog: COG,
  package: COG,
  dependencies: map("Cogs that this one needs.", either(undefined, SYSTEM_LIBRARY, DEPENDENCY)),
  dev_dependencies: DEV_DEPENDENCIES,
  "dev-dependencies": DEV_DEPENDENCIES,
  build_dependencies: BUILD_DEPENDENCIES,
  "build-dependencies": BUILD_DEPENDENCIES,
  features: map("Each feature, with what it enables.", strings()),
  workspace: table("Several cogs with one lock.", {
    members: strings("The members' folders, or globs."),
    "default-members": strings("The members that a command at the root works on."),
    exclude: strings("Folders that the globs leave out."),
    dependencies: map("Dependencies that a member takes with `workspace = true`.", DEPENDENCY),
    package: SHARED,
    cog: SHARED,
    metadata: FOR_TOOLS,
  }),
  patch: map("Cogs to replace everywhere in the graph.", DEPENDENCY),
  registry: table("The project's registry.", { index: string("Its URL or alias.") }),
  "require-verification": map("Levels that dependencies must claim.", level("The least level.")),
  ...COMMON_SECTIONS,
  audit: table("Settings of `cog audit`.", {
    ignore: list(
      "Findings that do not fail an audit.",
      table(
        "One finding.",
        {
          id: string("An advisory's id or alias."),
          reason: string("Why it does not apply."),
          expires: string("The last day on which it is ignored."),
        },
        ["id", "reason", "expires"],
      ),
    ),
  }),
  licenses: table("Settings of `cog licenses`.", {
    allow: strings("The licences that dependencies may have."),
    exceptions: strings("Cogs that may have any licence."),
  }),
  vendor: table("Settings of `cog vendor`.", { dir: string("The folder to write to.") }),
  ...Object.fromEntries(
    TOOLCHAIN_SECTIONS.map((name) => [name, anyTable("Read by the Verum toolchain.")]),
  ),
  tool: FOR_TOOLS,
  metadata: FOR_TOOLS,
});
