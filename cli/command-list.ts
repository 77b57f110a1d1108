import type { Command } from "commander";

interface CommandEntry {
  readonly name: string;
  readonly alias?: string;
  readonly group: "Projects" | "Reports" | "Publishing" | "Administration";
  readonly summary: string;
  /** `define` gives the command its arguments, options and action. */
  readonly load: () => Promise<{
    define(command: Command, wholeProgram: () => Promise<Command>): void;
  }>;
}

export const COMMANDS: readonly CommandEntry[] = [
  // Projects
  {
    name: "new",
    group: "Projects",
    summary: "start a cog in a new folder",
    load: () => import("./commands/new.ts"),
  },
  {
    name: "init",
    group: "Projects",
    summary: "start a cog in this folder, or in the one named",
    load: () => import("./commands/init.ts"),
  },
  {
    name: "install",
    group: "Projects",
    summary: "fetch, verify and link the project's dependencies",
    load: () => import("./commands/install.ts"),
  },
  {
    name: "add",
    group: "Projects",
    summary: "add dependencies to the manifest, and install",
    load: () => import("./commands/add.ts"),
  },
  {
    name: "remove",
    alias: "rm",
    group: "Projects",
    summary: "remove dependencies from the manifest, and install",
    load: () => import("./commands/remove.ts"),
  },
  {
    name: "fetch",
    group: "Projects",
    summary: "fill the store from Verum.lock alone",
    load: () => import("./commands/fetch.ts"),
  },
  {
    name: "lock",
    group: "Projects",
    summary: "write Verum.lock without installing",
    load: () => import("./commands/lock.ts"),
  },
  {
    name: "update",
    group: "Projects",
    summary: "move locked cogs to newer versions that the manifest allows",
    load: () => import("./commands/update.ts"),
  },
  {
    name: "upgrade",
    group: "Projects",
    summary: "raise the manifest's requirements to the newest versions",
    load: () => import("./commands/upgrade.ts"),
  },
  {
    name: "build",
    group: "Projects",
    summary: "compile the dependencies and the project, reusing earlier builds",
    load: () => import("./commands/build.ts"),
  },
  {
    name: "check",
    group: "Projects",
    summary: "type-check the project, with all its dependencies mounted",
    load: () => import("./commands/check.ts"),
  },
  {
    name: "run",
    group: "Projects",
    summary: "run the project's program",
    load: () => import("./commands/run.ts"),
  },
  {
    name: "test",
    group: "Projects",
    summary: "run the project's tests, with its dev-dependencies too",
    load: () => import("./commands/test.ts"),
  },
  {
    name: "clean",
    group: "Projects",
    summary: "remove the project's target folder",
    load: () => import("./commands/clean.ts"),
  },
  {
    name: "verify",
    group: "Projects",
    summary: "re-hash the installed cogs against the lock, and name what has changed",
    load: () => import("./commands/verify.ts"),
  },
  {
    name: "vendor",
    group: "Projects",
    summary: "write all that the lock needs into the project, for installs without a network",
    load: () => import("./commands/vendor.ts"),
  },
  // Reports
  {
    name: "solve",
    group: "Reports",
    summary: "choose versions for a dependency graph in a JSON file",
    load: () => import("./commands/solve.ts"),
  },
  {
    name: "tree",
    group: "Reports",
    summary: "show the dependencies as a tree",
    load: () => import("./commands/tree.ts"),
  },
  {
    name: "why",
    group: "Reports",
    summary: "show what needs a cog",
    load: () => import("./commands/why.ts"),
  },
  {
    name: "outdated",
    group: "Reports",
    summary: "list dependencies that have newer releases",
    load: () => import("./commands/outdated.ts"),
  },
  {
    name: "metadata",
    group: "Reports",
    summary: "print each dependency's version, folder and features as JSON",
    load: () => import("./commands/metadata.ts"),
  },
  {
    name: "search",
    group: "Reports",
    summary: "find cogs in the registry",
    load: () => import("./commands/search.ts"),
  },
  {
    name: "info",
    group: "Reports",
    summary: "show a published cog",
    load: () => import("./commands/info.ts"),
  },
  {
    name: "audit",
    group: "Reports",
    summary: "check the locked cogs against security advisories",
    load: () => import("./commands/audit.ts"),
  },
  {
    name: "licenses",
    group: "Reports",
    summary: "list the dependencies' licences, and check them against an allow-list",
    load: () => import("./commands/licenses.ts"),
  },
  {
    name: "sbom",
    group: "Reports",
    summary: "write a CycloneDX bill of materials",
    load: () => import("./commands/sbom.ts"),
  },
  // Publishing
  {
    name: "login",
    group: "Publishing",
    summary: "save a registry's token, read from a prompt or stdin",
    load: () => import("./commands/login.ts"),
  },
  {
    name: "version",
    group: "Publishing",
    summary: "raise this cog's version, and its dependents' requirements",
    load: () => import("./commands/version.ts"),
  },
  {
    name: "publish",
    group: "Publishing",
    summary: "pack, sign and upload this cog",
    load: () => import("./commands/publish.ts"),
  },
  {
    name: "pack",
    group: "Publishing",
    summary: "build the cog's signed archive",
    load: () => import("./commands/pack.ts"),
  },
  {
    name: "yank",
    group: "Publishing",
    summary: "withdraw a published version from new resolutions",
    load: () => import("./commands/yank.ts"),
  },
  {
    name: "deprecate",
    group: "Publishing",
    summary: "tell a cog's users that they should move on",
    load: () => import("./commands/deprecate.ts"),
  },
  {
    name: "workspace",
    group: "Publishing",
    summary: "list or publish a workspace's members",
    load: () => import("./commands/workspace/index.ts"),
  },
  {
    name: "advisory",
    group: "Publishing",
    summary: "publish a security advisory",
    load: () => import("./commands/advisory/index.ts"),
  },
  {
    name: "key",
    group: "Publishing",
    summary: "show, add, rotate and revoke signing keys",
    load: () => import("./commands/key/index.ts"),
  },
  {
    name: "owner",
    group: "Publishing",
    summary: "list, add and remove a cog's owners",
    load: () => import("./commands/owner/index.ts"),
  },
  {
    name: "diff",
    group: "Publishing",
    summary: "show how the public API has changed",
    load: () => import("./commands/diff.ts"),
  },
  {
    name: "logout",
    group: "Publishing",
    summary: "forget a registry's token",
    load: () => import("./commands/logout.ts"),
  },
  {
    name: "whoami",
    group: "Publishing",
    summary: "show whose token is in use, and what it may do",
    load: () => import("./commands/whoami.ts"),
  },
  {
    name: "token",
    group: "Publishing",
    summary: "create, list and revoke tokens",
    load: () => import("./commands/token.ts"),
  },
  // Administration
  {
    name: "registry",
    group: "Administration",
    summary: "run and administer a registry",
    load: () => import("./commands/registry/index.ts"),
  },
  {
    name: "doctor",
    group: "Administration",
    summary: "show the effective settings, and check the key, store, toolchain and registry",
    load: () => import("./commands/doctor.ts"),
  },
  {
    name: "cache",
    group: "Administration",
    summary: "show, prune or empty the store and the caches",
    load: () => import("./commands/cache.ts"),
  },
  {
    name: "completions",
    group: "Administration",
    summary: "print a completion script for bash, zsh or fish",
    load: () => import("./commands/completions.ts"),
  },
  {
    name: "schema",
    group: "Administration",
    summary: "print a JSON Schema of the manifest or the config, for editors",
    load: () => import("./commands/schema.ts"),
  },
  {
    name: "trust",
    group: "Administration",
    summary: "choose whose cogs may be installed",
    load: () => import("./commands/trust.ts"),
  },
  {
    name: "log",
    group: "Administration",
    summary: "verify and watch a registry's transparency log",
    load: () => import("./commands/log.ts"),
  },
];
