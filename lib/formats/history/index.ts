// Who may sign for a cog or an account: a signed, numbered, hash-linked list of entries.

export {
  accountSubject,
  type Change,
  cogSubject,
  HISTORY_ACTIONS,
  type HistoryEntry,
  signEntry,
} from "./entry.ts";
export { type History, keysOf, publisherOf, replayHistory } from "./replay.ts";
export { type HistoryPin, pinBreak, pinOf } from "./pin.ts";
export { historyOf, isDisowned } from "./of-cog.ts";
