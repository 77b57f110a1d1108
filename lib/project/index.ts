// The user's own cogs: one, or the members of a workspace.

export { inherit, type LocalCog } from "./local-cog.ts";
export {
  currentCog,
  findProject,
  findRoot,
  type Project,
  readLocalCog,
  withManifest,
} from "./project.ts";
export { LocalPaths } from "./local-paths.ts";
export { listedBy, matchMembers } from "./members.ts";
export { LEVELS_SECTION } from "./required-levels.ts";
export { scaffold } from "./scaffold.ts";
export {
  chosenMembers,
  findMember,
  type MemberChoice,
  membersInFocus,
  withCurrent,
} from "./selection.ts";
export { withMemberVersions } from "./member-versions.ts";
export { VENDOR_MARKER } from "./vendor.ts";
