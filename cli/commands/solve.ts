import type { Command } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { providerOf, readSolverInput } from "../../lib/formats/solver-input/index.ts";
import { explain, type Explanation, type Solution, solve } from "../../lib/resolver/index.ts";
import { compareText } from "../../lib/base/text/index.ts";
import { print, printJson } from "../output/terminal.ts";

export function define(command: Command): void {
  command
    .argument("<file>", "a JSON file with `packages` and `root`")
    .option("--json", "print the result as JSON")
    .action(async (file: string, { json = false }: { json?: boolean }) => {
      const input = readSolverInput(file);
      const outcome = await solve(input.roots, providerOf(input));
      if (outcome.solvable) showSolution(outcome.solution, json);
      else showConflict(explain(outcome.conflict), json);
    });
}

function showSolution(solution: Solution, json: boolean): void {
  const versions = [...solution.values()]
    .sort((left, right) => compareText(left.name, right.name))
    .map(({ name, version }) => [name, version] as const);
  if (json) printJson({ solvable: true, versions: Object.fromEntries(versions) });
  else if (versions.length > 0) print(versions.map((pair) => pair.join(" ")).join("\n"));
}

function showConflict({ summary, reasons, hints }: Explanation, json: boolean): void {
  if (!json)
    throw new CogError("version-conflict", summary, { causes: reasons, hint: hints.join("\n") });
  const lines = [
    `${summary}:`,
    ...reasons.map((reason) => `  ${reason}`),
    ...hints.map((hint) => `hint: ${hint}`),
  ];
  printJson({ solvable: false, explanation: lines.join("\n") });
  process.exitCode = 1;
}
