// What each kind of origin offers of a cog, and how an offer is fetched.

export { Catalog } from "./catalog.ts";
export { gitCogNames } from "./git.ts";
export { GitRemotes } from "./git-remote.ts";
export { ipfsCogName, manifestAmong, readFolderManifest } from "./ipfs-fetch.ts";
export type { Candidate, Request } from "./model.ts";
export { Requests, withoutDependencies } from "./requests.ts";
export { breakOf, checkAgainstPin, disownedWarning } from "./registry-pin.ts";
