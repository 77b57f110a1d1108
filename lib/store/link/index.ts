// `target/cogs`: one link, or one copy, for each dependency.

export { linkAfresh } from "./afresh.ts";
export { cogsFolder, type Link, readLinks, swapIn } from "./links.ts";
export { isLinkRefused, placeCogs, type Placed } from "./place.ts";
export { copiesIn, type Placing, readInstalled } from "./record.ts";
export { pathCogFiles } from "./source-files.ts";
