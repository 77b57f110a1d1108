import type { Digest } from "../signing/index.ts";
import { cogSubject, type HistoryEntry } from "./entry.ts";
import { type History, publisherOf, replayHistory } from "./replay.ts";

/** The part of a cog's index entry that says who may sign it. */
interface CogEntries {
  readonly name: string;
  readonly history: readonly HistoryEntry[];
}

const replayed = new WeakMap<CogEntries, History>();

export function historyOf(cog: CogEntries): History {
  const history = replayed.get(cog) ?? replayHistory(cogSubject(cog.name), cog.history);
  replayed.set(cog, history);
  return history;
}

/** Whether the release's key was revoked by an entry that does not vouch for it. */
export function isDisowned(
  cog: CogEntries,
  { signer, content }: { signer: string; content: Digest },
): boolean {
  // Most histories retire no key, so this can return without checking their signatures.
  if (cog.history.every(({ action }) => action === "create" || action.startsWith("add-")))
    return false;
  const history = historyOf(cog);
  return history.retired.has(signer) && publisherOf(history, signer, content) === undefined;
}
