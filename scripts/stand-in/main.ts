// A stand-in for `verum build`, `check`, `run` and `test`, written from the loader's rules in
// `docs/reference/compiler.md` and not from `lib/archive/loader`. It compiles nothing: a program
// is the lines of `src/main.vr` that start with `// sh: `.

import { spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs, type ParseArgsConfig } from "node:util";
import { checkName, fileIn, readManifest } from "./manifest.ts";
import { diagnose, loadModules } from "./modules.ts";
import { moduleOf, mountDependencies } from "./mount.ts";

const [FLAG, VALUE] = [{ type: "boolean" }, { type: "string" }] as const;
const OPTIONS: Readonly<Record<string, ParseArgsConfig["options"]>> = {
  build: {
    release: FLAG,
    profile: VALUE,
    target: VALUE,
    features: VALUE,
    "no-default-features": FLAG,
  },
  check: {},
  run: { release: FLAG },
  test: { release: FLAG, filter: VALUE },
};

function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

function projectAbove(folder: string): string {
  if (fileIn(folder, "toml")) return folder;
  if (dirname(folder) === folder) throw new Error("there is no Verum.toml");
  return projectAbove(dirname(folder));
}

async function compile(verb: string, args: string[]): Promise<number> {
  const options = OPTIONS[verb];
  if (options === undefined) throw new Error(`unrecognized subcommand '${verb}'`);
  const { positionals } = parseArgs({ args, options, allowPositionals: verb === "run" });
  const project = projectAbove(process.cwd());
  const manifest = readManifest(project);
  const { name } = manifest.cog;
  checkName(name);
  const mounted = mountDependencies(project, manifest).flatMap((cog) => {
    const found = loadModules(join(cog.folder, "src"), moduleOf(cog.name));
    if (found.length === 0) throw new Error(`source cog ${cog.name} contains no .vr files`);
    say(`     Mounted ${cog.name} ${cog.version} as ${found.map(({ path }) => path).join(", ")}`);
    return found;
  });
  const own = loadModules(join(project, "src"), moduleOf(name));
  const tests = verb === "test" ? loadModules(join(project, "tests"), "tests") : [];
  const modules = Object.fromEntries(mounted.map(({ path, text }) => [path, text]));
  const call = {
    verb,
    args,
    name,
    cwd: process.cwd(),
    features: manifest.features.default ?? [],
    modules,
  };
  if (process.env.STAND_IN_LOG)
    appendFileSync(process.env.STAND_IN_LOG, `${JSON.stringify(call)}\n`);

  const faults = diagnose([...own, ...tests, ...mounted]);
  if (faults.length > 0) {
    // The real compiler takes a while, during which its unpacked sources can be seen.
    await sleep(300);
    faults.forEach(say);
    return 1;
  }
  const sources =
    verb === "test" ? tests : own.filter(({ path }) => path === `${moduleOf(name)}.main`);
  const script = sources.flatMap(({ text }) => text.match(/(?<=^\/\/ sh: ).*/gm) ?? []).join("\n");
  if (verb === "check") return 0;
  if (verb !== "test" && sources.length === 0) throw new Error("no main function found");
  if (verb !== "build")
    return (
      spawnSync("/bin/sh", ["-c", script, name, ...positionals], { stdio: "inherit" }).status ?? 1
    );
  const out = join(project, "target", args.includes("--release") ? "release" : "debug");
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  say(`    Finished ${name}`);
  return 0;
}

const [verb = "", ...args] = process.argv.slice(2);
if (verb === "--version") process.stdout.write("verum stand-in\n");
else
  compile(verb, args).then(
    (status) => (process.exitCode = status),
    (error: Error) => {
      say(`error: ${error.message}`);
      process.exitCode = 1;
    },
  );
