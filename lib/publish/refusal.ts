import { CogError } from "../base/errors/index.ts";
import type { LocalCog } from "../project/index.ts";
import { count } from "../base/text/index.ts";
import type { Finding, Problem } from "./model.ts";

const HINTS_SHOWN = 10;

export function label({ manifest }: LocalCog): string {
  return `${manifest.cog.name} ${manifest.cog.version}`;
}

/** Field by field, because spreading an `Error` loses its message. */
export function asFinding({ code, message, causes, hint }: Problem, cog: LocalCog): Finding {
  return { code, message, causes, hint, cog };
}

/** One error for all `findings`. It has their code if they share one. */
export function refusal(findings: readonly Finding[]): CogError {
  const [code, ...otherCodes] = new Set(findings.map((finding) => finding.code));
  const causes = findings.flatMap(({ cog, message, causes: details = [] }) => [
    cog ? `\`${label(cog)}\`: ${message}` : message,
    ...details.map((line) => `  ${line}`),
  ]);
  const hints = new Set(findings.flatMap(({ hint }) => hint ?? []));
  return new CogError(
    code === undefined || otherCodes.length > 0 ? "cannot-publish" : code,
    `cannot publish: found ${count(findings.length, "problem")}, and uploaded nothing`,
    { causes, hint: [...hints].slice(0, HINTS_SHOWN).join("\n") },
  );
}
