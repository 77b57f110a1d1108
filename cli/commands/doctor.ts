import type { Command } from "commander";
import { type Diagnosis, diagnose, type Setting } from "../../lib/maintenance/doctor/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { optionalStartFolder } from "../folders.ts";
import { type JsonOption, type NetworkOptions, networkOptions } from "../options.ts";
import { reporter } from "../output/reporter.ts";
import { printTable } from "../output/table.ts";
import { print, printJson } from "../output/terminal.ts";

export function define(command: Command): void {
  networkOptions(command)
    .option("--json", "print JSON")
    .action(async ({ registry, offline = false, json }: NetworkOptions & JsonOption) => {
      const diagnosis = await diagnose({
        env: process.env,
        folder: optionalStartFolder(),
        registry,
        offline,
        reporter,
      });
      if (json) printJson(diagnosis);
      else show(diagnosis);
      const problems = diagnosis.checks.filter(({ status }) => status === "problem");
      if (problems.length === 0) return;
      const names = [...new Set(problems.map(({ name }) => name))].join(", ");
      throw new CogError("unhealthy", `found ${count(problems.length, "problem")}: ${names}`);
    });
}

function show({ settings, checks }: Diagnosis): void {
  print("Settings");
  printTable(settings.map(settingRow), "  ");
  print("\nChecks");
  const rows = checks.flatMap(({ status, name, detail, hint }) => [
    [status, name, detail],
    ...(hint ? [["", "", `hint: ${hint}`]] : []),
  ]);
  printTable(rows, "  ");
}

function settingRow({ name, value, source, from }: Setting): string[] {
  return [name, from ? `${source} ${from}` : source, [value ?? []].flat().join(", ") || "none"];
}
