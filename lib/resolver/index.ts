export type * from "./model.ts";
export { isRequirement, parseRequirement, type Requirement, satisfies } from "./requirement.ts";
export {
  checkVersion,
  compareVersions,
  isPrerelease,
  isVersion,
  parseVersion,
  type Version,
  withoutBuild,
} from "./version.ts";
export { meets } from "./comparator.ts";
export { activate } from "./activate.ts";
export type { Conflict } from "./conflict.ts";
export { explain, type Explanation, type ExplainOptions } from "./explain/explain.ts";
export { featureNames } from "./features.ts";
export { findFixes, type FixOptions } from "./fix/find-fixes.ts";
export { applyFix, type Change, describeFix, type Fix } from "./fix/fix.ts";
export { type Outcome, solve } from "./solve.ts";
export { conflictHints, fixHints } from "./explain/advice.ts";
