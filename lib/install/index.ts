// Bringing a project up to date: resolve, admit, fetch, verify, store, link, lock.

export { fetchLocked } from "./fetch.ts";
export { usingVendored, withCatalog } from "./with-catalog.ts";
export { type Contents, type ManifestEdit, type SyncResult, syncProject } from "./sync.ts";
export { findVendored, vendorDir, vendorFolder } from "./vendor-folder.ts";
