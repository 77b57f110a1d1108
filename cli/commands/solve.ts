import type { Command } from "commander";
import { CogError } from "../../lib/base/errors/index.ts";
import { fixToJson, providerOf, readSolverInput } from "../../lib/formats/solver-input/index.ts";
import {
  type Conflict,
  conflictHints,
  describeFix,
  fixHints,
  explain,
  findFixes,
  type Fix,
  type Solution,
  solve,
} from "../../lib/resolver/index.ts";
import { compareText } from "../../lib/base/text/index.ts";
import { reporter } from "../output/reporter.ts";
import { print, printJson } from "../output/terminal.ts";

interface Options {
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .argument("<file>", "a JSON file with `packages` and `root`")
    .option("--json", "print the result as JSON")
    .action(async (file: string, options: Options) => {
      const input = readSolverInput(file);
      const provider = providerOf(input);
      const outcome = await solve(input.roots, provider);
      if (outcome.solvable) return showSolution(outcome.solution, options);
      const fixes = await findFixes(input.roots, provider);
      showConflict(outcome.conflict, fixes, options);
    });
}

function showSolution(solution: Solution, { json }: Options): void {
  const versions = [...solution.values()]
    .sort((left, right) => compareText(left.name, right.name))
    .map(({ name, version }) => [name, version] as const);
  if (json) printJson({ solvable: true, versions: Object.fromEntries(versions) });
  else if (versions.length > 0) print(versions.map((pair) => pair.join(" ")).join("\n"));
}

function showConflict(conflict: Conflict, fixes: readonly Fix[], { json }: Options): void {
  const explanation = explain(conflict, { full: reporter.explain !== undefined });
  const { summary, reasons } = explanation;
  const hints = conflictHints(explanation, fixHints(conflict, fixes, describeFix));
  if (!json)
    throw new CogError("version-conflict", summary, { causes: reasons, hint: hints.join("\n") });
  const lines = [
    `${summary}:`,
    ...reasons.map((reason) => `  ${reason}`),
    ...hints.map((hint) => `hint: ${hint}`),
  ];
  printJson({ solvable: false, explanation: lines.join("\n"), fixes: fixes.map(fixToJson) });
  process.exitCode = 1;
}
