// What client and registry say to each other; `docs/reference/protocol.md` describes it.

export * from "./schemas.ts";
export {
  deprecationOf,
  describeNeeds,
  describeRelease,
  releaseMismatch,
  type ReleaseNeeds,
  releasePath,
} from "./release.ts";
export { parseMessage } from "./parse.ts";
export * from "./access.ts";
export * from "./batch.ts";
export { likelyReleases } from "./likely-releases.ts";
