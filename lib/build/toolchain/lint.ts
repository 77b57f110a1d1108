import { stripVTControlCharacters } from "node:util";
import { CogError } from "../../base/errors/index.ts";
import type { Home } from "../../project/home/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { type CommandLine, configuredCommand } from "./command.ts";
import { lastLines, type Outcome, runCommand } from "./run.ts";

const STRICT: CommandLine = ["verum", "lint", "--strict"];
const DENY_WARNINGS: CommandLine = ["verum", "lint", "--deny-warnings"];
const STRICT_IS_UNKNOWN =
  /\b(?:unexpected|unknown|unrecogni[sz]ed|found) (?:argument|option|flag)\W+--strict\b/i;
const LINES_SHOWN = 30;

/** Lints one cog after another, and finds out only once what the toolchain can do. */
export class Linter {
  readonly #home: Home;
  readonly #isConfigured: boolean;
  /** Absent once `verum` is known to be missing. */
  #command: CommandLine | undefined;

  constructor(home: Home) {
    const configured = configuredCommand(home, "lint");
    this.#home = home;
    this.#isConfigured = configured !== undefined;
    this.#command = configured ?? STRICT;
  }

  /** Returns the failure, if there is one. A configured command that is missing is a failure. */
  async lint(folder: string): Promise<"passed" | "no-toolchain" | CogError> {
    const command = this.#command;
    if (command === undefined) return "no-toolchain";
    const outcome = await runCommand(command, folder, this.#home.env);
    if (outcome.kind === "passed") return "passed";
    if (!this.#isConfigured && outcome.kind === "not-started" && outcome.code === "ENOENT")
      this.#command = undefined;
    else if (
      command === STRICT &&
      outcome.kind === "failed" &&
      STRICT_IS_UNKNOWN.test(stripVTControlCharacters(outcome.output))
    )
      this.#command = DENY_WARNINGS;
    else return this.#failure(command, outcome);
    return this.lint(folder);
  }

  #failure(command: CommandLine, outcome: Exclude<Outcome, { kind: "passed" }>): CogError {
    const shown = `the lint \`${excerpt(command.join(" "))}\``;
    if (outcome.kind === "not-started") {
      return new CogError(
        "lint-not-run",
        `${shown} did not run: it cannot be started (${outcome.code})`,
        {
          hint: `install it, or correct \`[toolchain] lint\` in ${this.#home.configPath}`,
        },
      );
    }
    return new CogError("lint-failed", `${shown} ${outcome.ending}`, {
      causes: lastLines(outcome.output, LINES_SHOWN),
      hint: "mend what the lint reports; run it in the cog's folder to see all of its output",
    });
  }
}
