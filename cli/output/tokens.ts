import type { TokenInfo } from "../../lib/formats/protocol/index.ts";
import { reporter } from "./reporter.ts";
import { printTable } from "./table.ts";
import { printJson } from "./terminal.ts";

export function showTokens(tokens: readonly TokenInfo[], json: boolean = false): void {
  if (json) return printJson({ tokens });
  const rows = tokens.map(({ id, scopes, names, expires, makers, label }) => [
    id,
    scopes.join(","),
    names.join(","),
    expires ?? "never",
    makers.at(-1) ?? "operator",
    label,
  ]);
  printTable([["ID", "SCOPES", "NAMES", "EXPIRES", "MADE BY", "LABEL"], ...rows]);
}

export function showRevoked(tokens: readonly TokenInfo[]): void {
  for (const { id, label } of tokens) reporter.status("Revoked", `${id} ${label}`.trim());
}
