import type { Digest } from "../signing/index.ts";
import type { History } from "./replay.ts";

/** What a lock remembers of a history: its first entry and the last one seen. */
export interface HistoryPin {
  readonly root: Digest;
  readonly seq: number;
  readonly head: Digest;
}

export function pinOf({ hashes }: History): HistoryPin {
  const [root, head] = [hashes[0], hashes.at(-1)];
  if (root === undefined || head === undefined) throw new Error("a checked history is never empty");
  return { root, seq: hashes.length - 1, head };
}

/** Says how `history` fails to continue the pinned one, if it does. */
export function pinBreak(history: History, pin: HistoryPin): string | undefined {
  if (history.hashes[0] !== pin.root)
    return "it was replaced: its first entry is not the pinned one";
  if (history.hashes.length <= pin.seq)
    return `it was shortened: the pinned entry ${pin.seq} is gone`;
  if (history.hashes[pin.seq] !== pin.head)
    return `it was rewritten: entry ${pin.seq} is not the pinned one`;
  const reset = history.entries.slice(pin.seq + 1).find(({ action }) => action === "reset");
  return reset && `the registry's operator reset the keys of ${reset.owner} (entry ${reset.seq})`;
}
