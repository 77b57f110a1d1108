import type { App } from "../../support/project.ts";
import type { Registry } from "../../support/registry.ts";

export const CRITICAL = "CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:H/I:H/A:H";

export function entry(name: string, ...events: object[]) {
  return { package: { ecosystem: "Verum", name }, ranges: [{ type: "SEMVER", events }] };
}

/** An advisory about every version of `name` from `introduced` up to `fixed`. */
export function advisory(id: string, name: string, fixed?: string, introduced = "0") {
  const affected = [entry(name, { introduced }, ...(fixed ? [{ fixed }] : []))];
  return { id, modified: "2026-01-05T09:30:00Z", summary: `A flaw in ${name}`, affected };
}

export async function advise(registry: Registry, ...advisories: object[]): Promise<void> {
  const headers = { "content-type": "application/json" };
  for (const one of advisories) await registry.post("/v1/advisories", headers, JSON.stringify(one));
}

export async function failedAudit(app: App, ...flags: string[]) {
  return JSON.parse((await app.cog("audit", "--json", ...flags).fails()).stdout);
}

export const ids = (list: { id: string }[]) => list.map(({ id }) => id);
