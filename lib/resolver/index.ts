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
