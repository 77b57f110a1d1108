// Bringing a project up to date: resolve, lock, fetch, verify, store, link.

export { fetchAll, type ManifestEdit, type SyncResult, syncProject } from "./sync.ts";
export { fillCompilerCache } from "./compiler-cache.ts";
export { startStamp } from "./stamp.ts";
export { findVendored, vendorDir, vendorFolder } from "./vendor-folder.ts";
export { usingVendored, withCatalog } from "./catalog.ts";
