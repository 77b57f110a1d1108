// Bringing a project up to date: resolve, lock, fetch, verify, store, link.

export {
  type ManifestEdit,
  type SyncOptions,
  type SyncResult,
  syncProject,
  withCatalog,
} from "./sync.ts";
export { startStamp } from "./stamp.ts";
