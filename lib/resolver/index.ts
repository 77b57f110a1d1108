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
export { activate } from "./activate.ts";
export type { Conflict } from "./conflict.ts";
export { explain, type Explanation } from "./explain/explain.ts";
export { featureNames } from "./features.ts";
export { type Outcome, solve } from "./solve.ts";
