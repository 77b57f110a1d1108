// From a cog's folder to its signed archive: which files ship, and the manifest that goes with them.

export { expandManifest, type RegistryUrl } from "./expand.ts";
export { listCog, type PackedCog, packCog, type PackRequest } from "./pack.ts";
export { type SelectedFile, selectFiles, type SelectOptions } from "./select.ts";
