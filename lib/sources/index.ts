// What each kind of origin has of a cog, and how a release is admitted and fetched.

export type { Admission } from "./admit-all.ts";
export { breakOf, disownedWarning } from "./admit.ts";
export { availableVersions, releaseAgeOf } from "./availability.ts";
export { Catalog, type CatalogOptions } from "./catalog.ts";
export { gitCogNames } from "./git.ts";
export { gitCommit } from "./git-commit.ts";
export { CommitCogs } from "./git-cogs.ts";
export { readGitCog, treeDigest } from "./git-contents.ts";
export { GitRemotes } from "./git-remote.ts";
export { ipfsCogName, stageContent } from "./ipfs-fetch.ts";
export type { Candidate, Request, Vendored } from "./model.ts";
export { movedLogKeys } from "./moved-log.ts";
export { Requests, withoutDependencies } from "./requests.ts";
