// Publishing flows one way, for one cog or many: plan, pack, gates, upload.

export { setDeprecation } from "./deprecate.ts";
export { changesSince, type Comparison, compareApis } from "./diff.ts";
export { requiresLint, userRequiresLint } from "./gates/lint.ts";
export { selectMembers } from "./plan.ts";
export { publish } from "./publish.ts";
export { setYank } from "./yank.ts";
