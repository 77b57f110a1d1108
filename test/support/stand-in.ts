import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { installStandIn } from "../../scripts/stand-in/index.ts";
import type { RunOptions } from "./command.ts";
import type { App } from "./project.ts";
import { scratch, writeTree } from "./scratch.ts";

interface Call {
  verb: string;
  args: string[];
  name: string;
  cwd: string;
  features: string[];
  /** The text of each module that was mounted from a dependency. */
  modules: Record<string, string>;
}

export const cacheOf = (app: App) => join(app.home, ".cache/verum/cogs");

export const cachedPath = (app: App, name: string, version = "1.0.0") =>
  join(cacheOf(app), name, version, `${name}-${version}.tar.gz`);

/** The modules that the compiler mounts from the builders' default cogs, each at 1.0.0. */
export const libsOf = (...names: string[]) =>
  Object.fromEntries(
    names.map((name) => [`${name.replaceAll("-", "_")}.lib`, `// ${name} 1.0.0\n`]),
  );

/** The strict stand-in for the compiler, as `verum` on the PATH. */
export function standIn() {
  const folder = installStandIn(writeTree(scratch(), { calls: "" }));
  const env = {
    PATH: `${folder}:/usr/bin:/bin`,
    STAND_IN_LOG: join(folder, "calls"),
    TMPDIR: scratch(),
  };
  const calls = (): Call[] =>
    readFileSync(env.STAND_IN_LOG, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const plain = (app: App, verb = "check", cwd = ".") =>
    spawnSync(join(folder, "verum"), [verb], {
      cwd: join(app.folder, cwd),
      env: { ...env, HOME: app.home },
      encoding: "utf8",
    });
  const cog = (app: App, args: string[], options: RunOptions = {}) =>
    app.run(args, { ...options, env: { ...env, ...options.env } });
  return {
    env,
    calls,
    plain,
    cog,
    /** What plain `verum` mounts. */
    mounts(app: App, verb = "check") {
      const { status, stderr } = plain(app, verb);
      expect(status, stderr).toBe(0);
      return calls().at(-1)!.modules;
    },
    /** Runs a cog command, and returns the modules that its last call of the compiler mounted. */
    async mountsThrough(app: App, args: string[], options?: RunOptions) {
      await cog(app, args, options).succeeds();
      return calls().at(-1)!.modules;
    },
  };
}
