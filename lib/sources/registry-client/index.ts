// A registry's routes, as the client calls them.

export type { ArchiveReceiver } from "./blob-batch.ts";
export { RegistryClient } from "./client.ts";
export { Connection, plainHttpError } from "./connection.ts";
export { IndexCache } from "./index-cache.ts";
export { parseIndex, parseReply, readFailure, readJsonText } from "./replies.ts";
