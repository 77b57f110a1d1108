// Planning new versions for the user's own cogs, and for what depends on them.

export { type Bump, isBump, planVersions } from "./plan.ts";
export { membersSharingVersion } from "./edits.ts";
