import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { VERSION } from "../support/graph.ts";
import { peer } from "../support/peers.ts";
import { COG, homeEnv, type Invocation } from "../support/processes.ts";
import { manifestOf } from "../support/registry.ts";

/** A project's folder, the home that holds its store, and its registry. */
export interface Place {
  readonly project: string;
  readonly home: string;
  readonly url: string;
}

export interface Tool {
  readonly name: string;
  readonly manifest: string;
  readonly lock: string;
  files(roots: readonly string[], place: Place): Record<string, string>;
  install(place: Place): Invocation;
  /** How many packages are in place, to show that a run did the job. */
  installed(place: Place): number;
}

function packagesIn(folder: string): number {
  return existsSync(folder)
    ? readdirSync(folder).filter((name) => name.startsWith("pkg-")).length
    : 0;
}

function npmProject(roots: readonly string[], { url }: Place): Record<string, string> {
  const dependencies = Object.fromEntries(roots.map((name) => [name, `^${VERSION}`]));
  return {
    "package.json": JSON.stringify({ name: "app", dependencies }),
    ".npmrc": `registry=${url}/\n`,
  };
}

export const cog: Tool = {
  name: "cog",
  manifest: "verum.toml",
  lock: "Verum.lock",
  files: (roots) => ({ "verum.toml": manifestOf("app", roots) }),
  install: ({ project, home, url }) => ({
    command: [process.execPath, COG, "install"],
    cwd: project,
    env: { ...homeEnv(home), VERUM_REGISTRY: url },
  }),
  installed: ({ project }) => packagesIn(join(project, "target/cogs")),
};

export const bun: Tool = {
  name: "Bun",
  manifest: "package.json",
  lock: "bun.lock",
  files: npmProject,
  install: ({ project, home }) => ({
    command: [peer("bun"), "install"],
    cwd: project,
    env: { HOME: home, BUN_INSTALL_CACHE_DIR: join(home, "cache"), DO_NOT_TRACK: "1" },
  }),
  installed: ({ project }) => packagesIn(join(project, "node_modules")),
};

export const pnpm: Tool = {
  name: "pnpm",
  manifest: "package.json",
  lock: "pnpm-lock.yaml",
  files: (roots, place) => ({
    ...npmProject(roots, place),
    "pnpm-workspace.yaml": "updateNotifier: false\n",
  }),
  install: ({ project, home }) => ({
    command: [peer("pnpm"), "install"],
    cwd: project,
    env: { HOME: home },
  }),
  installed: ({ project }) => packagesIn(join(project, "node_modules/.pnpm")),
};

export const cargo: Tool = {
  name: "Cargo",
  manifest: "Cargo.toml",
  lock: "Cargo.lock",
  files: (roots, { url }) => ({
    "Cargo.toml": manifestOf("app", roots, "package"),
    "src/lib.rs": "",
    ".cargo/config.toml": `[source.crates-io]\nreplace-with = "bench"\n[source.bench]\nregistry = "sparse+${url}/index/"\n`,
  }),
  install: ({ project, home }) => ({
    command: ["cargo", "fetch"],
    cwd: project,
    env: { CARGO_HOME: home, RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), ".rustup") },
  }),
  installed: ({ home }) => {
    const sources = join(home, "registry/src");
    return packagesIn(join(sources, readdirSync(sources).join()));
  },
};
