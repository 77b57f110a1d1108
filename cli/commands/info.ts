import type { Command } from "commander";
import { type CogReport, describeCog } from "../../lib/maintenance/discover/index.ts";
import { checkName } from "../../lib/formats/names.ts";
import type { IndexDependency } from "../../lib/formats/protocol/index.ts";
import { isVersion, parseRequirement } from "../../lib/resolver/index.ts";
import { byteSize, excerpt } from "../../lib/base/text/index.ts";
import { type NetworkOptions, networkOptions } from "../options.ts";
import { printTable } from "../output/table.ts";
import { print, printJson } from "../output/terminal.ts";
import { openContext } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly json?: boolean;
}

export function define(command: Command): void {
  networkOptions(command)
    .argument("<name[@req]>", "the cog, and which of its versions")
    .option("--json", "print JSON")
    .action(info);
}

async function info(wanted: string, options: Options): Promise<void> {
  const [name = "", ...rest] = wanted.split("@");
  const text = rest.join("@");
  // A whole version means that release, as it does for `yank`.
  const requirement =
    rest.length > 0 ? parseRequirement(isVersion(text) ? `=${text}` : text) : undefined;
  const report = await describeCog(openContext(options), checkName(name), requirement);
  if (options.json) return printJson(report);
  const marks = `${report.yanked ? " (yanked)" : ""}${report.deprecated ? " (deprecated)" : ""}`;
  section(`${report.name} ${report.version}${marks}`, factRows(report));
  section("\ndependencies", report.dependencies.map(dependencyRow));
  section(
    "\nfeatures",
    Object.entries(report.features).map(([feature, items]) => [feature, items.join(", ")]),
  );
  section("\nversions", report.versions.map(versionRow));
}

function section(title: string, rows: readonly string[][]): void {
  if (rows.length === 0) return;
  print(title);
  printTable(rows, "  ");
}

function factRows(report: CogReport): string[][] {
  const facts = {
    deprecated: report.deprecated,
    description: report.description,
    keywords: report.keywords?.join(", "),
    licence: report.license,
    repository: report.repository,
    homepage: report.homepage,
    verification: report.verification,
    breaking: report.breaking,
    publisher: report.publisher ?? "none: the cog's key history does not vouch for the signer",
    signer: report.signer,
    archive: `${report.checksum} (${byteSize(report.size)})`,
  };
  return Object.entries(facts).flatMap(([label, text]) => (text ? [[label, text]] : []));
}

function dependencyRow(dependency: IndexDependency): string[] {
  const { name, req, kind, optional, features, defaultFeatures, registry } = dependency;
  const notes = [
    kind,
    optional && "optional",
    defaultFeatures === false && "no default features",
    features && `with ${features.join(" ")}`,
    registry && `from ${registry}`,
  ];
  return [name, req, notes.filter(Boolean).join(", ")];
}

function versionRow(release: CogReport["versions"][number]): string[] {
  const { version, time, yanked, yankReason, deprecated } = release;
  const states = [
    yanked && (yankReason ? `yanked: ${yankReason}` : "yanked"),
    deprecated && `deprecated: ${excerpt(deprecated)}`,
  ];
  return [version, time.slice(0, time.indexOf("T")), states.filter(Boolean).join("; ")];
}
