import type { Home } from "../../project/home/index.ts";
import { isTable, type Table } from "../../base/toml/index.ts";
import { Linter } from "../../build/toolchain/index.ts";
import type { Gate, Problem } from "../model.ts";

const NOT_RUN = "the lint did not run, because `verum` is not on the PATH";

export const lintGate: Gate = ({ context: { home, reporter }, project }) => {
  const isRequired = userRequiresLint(home);
  const linter = new Linter(home);
  const required: Problem = {
    code: "lint-not-run",
    message: `${NOT_RUN}, and \`require-lint\` is set`,
    hint: `install the toolchain, or set \`[toolchain] lint\` in ${home.configPath}`,
  };
  let hasWarned = false;
  return async ({ cog }) => {
    const outcome = await linter.lint(cog.folder);
    if (outcome === "passed") return [];
    if (outcome !== "no-toolchain") return [outcome];
    if (isRequired || [cog, project.root].some(({ manifest }) => requiresLint(manifest.document)))
      return [required];
    if (!hasWarned) reporter.warn(NOT_RUN);
    hasWarned = true;
    return [];
  };
};

export function userRequiresLint({ config }: Home): boolean {
  const settings = config.sections.table("publish");
  settings?.allowOnly(["require-lint"]);
  return settings?.boolean("require-lint") ?? false;
}

/** A manifest may tighten the gate, though it can never name the command. */
export function requiresLint({ publish }: Table): boolean {
  return isTable(publish) && publish["require-lint"] === true;
}
