export type * from "./model.ts";
export { checkVersion, isVersion } from "./version.ts";
