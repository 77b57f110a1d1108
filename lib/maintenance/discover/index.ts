// Finding cogs in a registry, and reading about one.

export { type CogReport, describeCog } from "./info.ts";
export { searchCogs } from "./search.ts";
