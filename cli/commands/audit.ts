import type { Command } from "commander";
import {
  auditLock,
  Auditor,
  type AuditReport,
  planFix,
} from "../../lib/maintenance/audit/index.ts";
import { readLock } from "../../lib/formats/lockfile/index.ts";
import { executePlan } from "../execute-plan.ts";
import { type JsonOption, type NetworkOptions, networkOptions } from "../options.ts";
import { type Outcome, showAudit } from "../output/audit.ts";
import { reporter } from "../output/reporter.ts";
import { printJson } from "../output/terminal.ts";
import { inProject, type OpenProject } from "../setup.ts";

const AUDIT_FORMAT = 1;

interface Options extends NetworkOptions, JsonOption {
  readonly fix?: boolean;
}

export function define(command: Command): void {
  command
    .option("--json", "print JSON")
    .option("--fix", "move affected cogs to the lowest versions that are not");
  networkOptions(command).action((options: Options) =>
    inProject(options, async (open) => {
      const auditor = new Auditor(open.context, open.project);
      for (const { id, expires, hasExpired } of auditor.ignores)
        if (hasExpired) reporter.warn(`the ignore for ${id} expired on ${expires}`);
      const report = await auditLock(auditor, open.lock);
      const outcome = options.fix ? await fix(open, auditor, report) : report;
      if (options.json) printJson({ format: AUDIT_FORMAT, ...outcome });
      else showAudit(outcome, open.context.offline);
      if (outcome.findings.length > 0 || outcome.unevaluated.some(({ fails }) => fails))
        process.exitCode = 1;
    }),
  );
}

async function fix(open: OpenProject, auditor: Auditor, before: AuditReport): Promise<Outcome> {
  const { context, project, lock } = open;
  const { plan, blocked } = await planFix(auditor, lock, before.findings);
  if (plan) await executePlan(open, plan);
  const after = await auditLock(auditor, readLock(project.root, context.registries.current));
  const reasons = new Map([...blocked].map(([{ name, id }, why]) => [`${name} ${id}`, why]));
  return {
    ...after,
    findings: after.findings.map((finding) => ({
      ...finding,
      blocked: reasons.get(`${finding.name} ${finding.id}`),
    })),
    cleared: before.findings.filter((finding) => !blocked.has(finding)),
  };
}
