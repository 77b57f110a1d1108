// The shared store: each verified cog once, under its hash.

export { checkEntry, checkFiles, type Damage, type EntryCheck } from "./check.ts";
export {
  ARCHIVE_FILE,
  archiveFile,
  isWholeEntry,
  readRecord,
  storeFolder,
  treeFolders,
} from "./entry.ts";
export type { ListedFile, StoreEntry, Summary } from "./entry.ts";
export { addReceipts, readReceipts, type Receipt } from "./receipts.ts";
export type { Staging, UnpackedAhead } from "./staging.ts";
export { refuseInsideStore, Store } from "./store.ts";
export { checkTree, type TreeFile } from "./tree.ts";
export { fileChanges, hashTree } from "./hashes.ts";
export { projectRecordPath, readProjectRecord, writeProjectRecord } from "./projects.ts";
export { isFileList, recordedFiles } from "./recorded.ts";
