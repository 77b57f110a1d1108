// Bringing a project up to date: resolve, admit, fetch, verify, store, link, lock.

export { fetchLocked } from "./fetch.ts";
export { type ManifestEdit, withEditsSaved } from "./manifest-edits.ts";
export { usingVendored, withCatalog } from "./with-catalog.ts";
export { type Contents, type SyncResult, syncProject } from "./sync.ts";
export { findVendored, vendorDir, vendorFolder } from "./vendor-folder.ts";
