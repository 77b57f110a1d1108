import { spawnSync } from "node:child_process";
import { type Home, withoutSecrets } from "../home/index.ts";
import { excerpt } from "../text/index.ts";
import { configuredCommand, locateProgram } from "../toolchain/index.ts";
import type { Finding, Notes } from "./model.ts";

type Task = Parameters<typeof configuredCommand>[1];

const VERSION_TIMEOUT_MS = 10_000;

export async function checkToolchain(notes: Notes, home: Home): Promise<void> {
  notes.add("toolchain", checkCompiler(home));
  await notes.attempt("toolchain", () => {
    // `configuredCommand` refuses a section that has any other key.
    const tasks = (home.config.sections.table("toolchain")?.keys() ?? []) as Task[];
    for (const task of tasks) {
      // The arguments may hold a secret.
      const [program = ""] = configuredCommand(home, task) ?? [];
      const name = `toolchain.${task}`;
      notes.settings.push({ name, value: program, source: "config.toml" });
      const path = locateProgram(program, home);
      const hint = `install it, or correct \`[toolchain] ${task}\` in ${home.configPath}`;
      if (path) notes.add(name, { status: "ok", detail: path });
      else notes.add(name, { status: "problem", detail: `cannot run \`${program}\``, hint });
    }
  });
}

function checkCompiler(home: Home): Finding {
  const path = locateProgram("verum", home);
  if (path === undefined)
    return {
      status: "warning",
      detail: "`verum` is not on the PATH; only linting and building need it",
    };
  const { status, stdout } = spawnSync(path, ["--version"], {
    env: withoutSecrets(home.env),
    encoding: "utf8",
    timeout: VERSION_TIMEOUT_MS,
    killSignal: "SIGKILL",
  });
  if (status === 0) return { status: "ok", detail: `${excerpt(stdout.trim())} at ${path}` };
  return { status: "problem", detail: `\`${path} --version\` fails`, hint: "install it again" };
}
