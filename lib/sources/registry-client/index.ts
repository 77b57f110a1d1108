// A registry's routes, as the client calls them.

export { fetchAdvisories } from "./advisory-fetch.ts";
export type { ArchiveReceiver } from "./blob-batch.ts";
export { RegistryClient } from "./client.ts";
export { Connection, plainHttpError } from "./connection.ts";
export { requestIndexes } from "./index-batch.ts";
export { IndexCache } from "./index-cache.ts";
export { latestIndex, type LoggedRegistry } from "./index-fetch.ts";
export { BODY_LIMIT } from "./intermediaries.ts";
export { isLogBreach, unlessLogBreach } from "./log/breach.ts";
export type { CheckedView } from "./log/check.ts";
export { isLaterLeaf, SeenLeafSchema } from "./log/seen-leaf.ts";
export { sharedPrefix } from "./log/checkpoints.ts";
export { LOG_STATE_FORMAT, readLogState } from "./log/files.ts";
export { provedLeaves } from "./log/leaves.ts";
export { LogPins } from "./log/pins.ts";
export { RemoteLog } from "./log/remote.ts";
export { parseIndex, parseReply, readFailure, readJsonText } from "./replies.ts";
