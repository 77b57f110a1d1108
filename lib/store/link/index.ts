// `target/cogs`: one link, or one copy, for each dependency.

export { cogsFolder, readCogsFolder } from "./folder.ts";
export type { Link } from "./model.ts";
export {
  isLinkRefused,
  linkCogs,
  makeLink,
  placeCogs,
  type Placed,
  previewCogs,
  rememberLinks,
} from "./place.ts";
export { type Placing, readInstalled } from "./record.ts";
export { pathCogFiles } from "./source-files.ts";
