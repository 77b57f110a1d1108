// A lock that many processes share or one holds alone. It writes nothing, and the kernel frees it.
// A named lock has only one holder, so a shared lock takes one of many slots and an exclusive lock takes all.

import { setTimeout as sleep } from "node:timers/promises";
import { LOCKS_BY_NAME, type Unlock, RETRY_MS, tryLock } from "./mutex.ts";

const SLOTS = 64;
/** A failed try for the exclusive lock holds slots for a moment, so a short wait is not reported. */
const QUIET_TRIES = 2;

/** Runs `work` while no process is in `withExclusiveLock` on `folder`, which must exist. */
export function withSharedLock<T>(
  folder: string,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  return withLock(() => trySharedLock(folder), onWait, work);
}

/**
 * Holds nothing while it waits, so it cannot deadlock with a holder of the shared lock that waits
 * for a child process.
 */
export function withExclusiveLock<T>(
  folder: string,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  return withLock(() => (LOCKS_BY_NAME ? lockAllSlots(folder) : tryLock(folder)), onWait, work);
}

async function withLock<T>(
  take: () => Promise<Unlock | undefined>,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  for (let tries = 0; ; tries++) {
    const unlock = await take();
    if (unlock) return Promise.resolve().then(work).finally(unlock);
    if (tries === QUIET_TRIES) onWait();
    await sleep(RETRY_MS * (1 + Math.random()));
  }
}

/** Takes the shared lock, if that needs no waiting. */
export async function trySharedLock(folder: string): Promise<Unlock | undefined> {
  for (let step = 0; step < SLOTS; step++) {
    const unlock = await tryLock(folder, (process.pid + step) % SLOTS);
    if (unlock) return unlock;
  }
  return undefined;
}

async function lockAllSlots(folder: string): Promise<Unlock | undefined> {
  const taken: Unlock[] = [];
  const unlockAll = (): void => taken.forEach((unlock) => unlock());
  try {
    for (let slot = 0; slot < SLOTS; slot++) {
      const unlock = await tryLock(folder, slot);
      if (unlock === undefined) return undefined;
      taken.push(unlock);
    }
    return unlockAll;
  } finally {
    if (taken.length < SLOTS) unlockAll();
  }
}
