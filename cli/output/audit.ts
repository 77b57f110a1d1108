import type { AuditReport, Finding } from "../../lib/maintenance/audit/index.ts";
import { count, excerpt } from "../../lib/base/text/index.ts";
import { reporter } from "./reporter.ts";
import { print } from "./terminal.ts";

/** A report, with what `--fix` adds to it. */
export interface Outcome extends AuditReport {
  readonly findings: readonly (Finding & { readonly blocked?: string | undefined })[];
  readonly cleared?: readonly Finding[];
}

export function showAudit(outcome: Outcome, offline: boolean): void {
  const { findings, ignored, unevaluated, unchecked, databases, cleared = [] } = outcome;
  for (const { registry, fetched } of offline ? databases : [])
    reporter.status("Offline", `the mirror of ${registry} is ${ageOf(fetched)} old`);
  for (const { id, name } of cleared) reporter.status("Fixed", `${id} in ${name}`);
  for (const { id, registry, problem } of unevaluated)
    reporter.warn(`cannot evaluate advisory ${excerpt(id)} of ${registry}: ${problem}`);
  findings.forEach(showFinding);
  for (const { id, name, version, reason, expires } of ignored)
    print(`ignored until ${expires}: ${id} in ${name} ${version} (${excerpt(reason, 200)})`);
  for (const { name, version, source } of unchecked)
    print(`not checked: ${name} ${version} (${source})`);
  print(verdictOf(outcome));
}

function showFinding(finding: Outcome["findings"][number]): void {
  const { id, aliases, summary, severity, name, version, path, fixed, blocked } = finding;
  const score = severity.score === null ? "" : ` (${severity.score.toFixed(1)})`;
  const rows = {
    summary: excerpt(summary, 200),
    aliases: excerpt(aliases.join(", "), 200),
    severity: severity.rating + score,
    path: path.join(" > "),
    fixed: fixed ?? "the advisory names no fixed version",
    blocked,
  };
  print(`${id}: ${name} ${version}`);
  for (const [label, text] of Object.entries(rows))
    if (text) print(`  ${`${label}:`.padEnd(10)}${text}`);
  print("");
}

function verdictOf({ checked, findings, unevaluated }: Outcome): string {
  const unevaluatedCount = unevaluated.filter(({ fails }) => fails).length;
  const cogs = count(checked, "registry cog");
  const found = `${count(findings.length, "finding")} in ${cogs}`;
  if (unevaluatedCount === 0) return findings.length > 0 ? found : `no findings in ${cogs}`;
  const incomplete = `incomplete: ${count(unevaluatedCount, "advisory", "advisories")} could not be evaluated`;
  return findings.length > 0 ? `${found}; ${incomplete}` : incomplete;
}

function ageOf(time: string): string {
  const minutes = Math.max(0, Math.floor((Date.now() - Date.parse(time)) / 60_000));
  if (minutes < 120) return count(minutes, "minute");
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? count(hours, "hour") : count(Math.floor(hours / 24), "day");
}
