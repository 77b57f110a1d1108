import { CogError } from "../../base/errors/index.ts";
import type { Home } from "../../project/home/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { Compiler, configuredCommand, locateProgram, TASKS } from "../../build/toolchain/index.ts";
import type { Finding, Notes } from "./model.ts";

/** Shows programs only, since a command's arguments may hold a secret. */
export function checkToolchain(notes: Notes, home: Home): Promise<void> {
  return notes.check("toolchain", () => {
    for (const task of TASKS) {
      const [program] = configuredCommand(home, task) ?? [];
      if (program === undefined) continue;
      const name = `toolchain.${task}`;
      notes.settings.push({ name, value: program, source: "config.toml" });
      const path = locateProgram(program, home);
      const hint = `install it, or correct \`[toolchain] ${task}\` in ${home.configPath}`;
      if (path) notes.add(name, { status: "ok", detail: path });
      else notes.add(name, { status: "problem", detail: `cannot run \`${program}\``, hint });
    }
    return checkCompiler(home);
  });
}

async function checkCompiler(home: Home): Promise<Finding> {
  try {
    const { identity } = await Compiler.find(home);
    const path = locateProgram(identity[0] ?? "", home);
    return { status: "ok", detail: `${excerpt(identity.at(-1) ?? "")} at ${path}` };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    // Only linting and building need a toolchain.
    const status = error.code === "no-toolchain" ? "warning" : "problem";
    return { status, detail: error.message, hint: error.hint };
  }
}
