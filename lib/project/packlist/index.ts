// Which of a cog's files may leave its folder, in an archive or a copy. It stands apart from `pack`
// so that an install does not load the API reader.

export { copiedFiles } from "./copied.ts";
export { isShared } from "./documents.ts";
export { gitRoot } from "./patterns.ts";
export { findSecrets, type KnownSecrets, knownSecrets } from "./secrets.ts";
export {
  checkSelection,
  type SelectedFile,
  selectFiles,
  selectReadable,
  shipsIfIgnored,
  wouldShip,
} from "./select.ts";
