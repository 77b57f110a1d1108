import { spawnSync } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { type Environment, type Home, withoutSecrets } from "../home/index.ts";
import { excerpt } from "../text/index.ts";
import { configuredCommand } from "../toolchain/index.ts";
import type { Finding, Notes } from "./model.ts";

type Task = Parameters<typeof configuredCommand>[1];

const VERSION_TIMEOUT_MS = 10_000;

export async function checkToolchain(notes: Notes, home: Home): Promise<void> {
  notes.add("toolchain", checkCompiler(home.env));
  await notes.attempt("toolchain", () => {
    // `configuredCommand` refuses a section that has any other key.
    const tasks = (home.config.sections.table("toolchain")?.keys() ?? []) as Task[];
    for (const task of tasks) {
      // The arguments may hold a secret.
      const [program = ""] = configuredCommand(home, task) ?? [];
      const name = `toolchain.${task}`;
      notes.settings.push({ name, value: program, source: "config.toml" });
      const path = findProgram(program, home.env);
      const hint = `install it, or correct \`[toolchain] ${task}\` in ${home.configPath}`;
      if (path) notes.add(name, { status: "ok", detail: path });
      else notes.add(name, { status: "problem", detail: `cannot run \`${program}\``, hint });
    }
  });
}

function checkCompiler(env: Environment): Finding {
  const path = findProgram("verum", env);
  if (path === undefined)
    return {
      status: "warning",
      detail: "`verum` is not on the PATH; only linting and building need it",
    };
  const { status, stdout } = spawnSync(path, ["--version"], {
    env: withoutSecrets(env),
    encoding: "utf8",
    timeout: VERSION_TIMEOUT_MS,
    killSignal: "SIGKILL",
  });
  if (status === 0) return { status: "ok", detail: `${excerpt(stdout.trim())} at ${path}` };
  return { status: "problem", detail: `\`${path} --version\` fails`, hint: "install it again" };
}

function findProgram(program: string, { PATH = "" }: Environment): string | undefined {
  const folders = /[/\\]/.test(program) ? ["."] : PATH.split(delimiter).filter(Boolean);
  const names = process.platform === "win32" ? [program, `${program}.exe`] : [program];
  return folders.flatMap((folder) => names.map((name) => resolve(folder, name))).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
