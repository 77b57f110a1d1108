// A lock that many processes share or one holds alone. It writes nothing, and the kernel frees it.
// A name can have only one holder, so each sharer takes a seat, and whoever must be alone takes them all.

import { setTimeout as sleep } from "node:timers/promises";
import { LOCKS_BY_NAME, type Release, RETRY_MS, tryLock } from "./mutex.ts";

const SEATS = 64;
/** A look at the seats takes them for a moment, which is not worth telling of. */
const QUIET_TRIES = 2;

/** Runs `work` while no process is in `withExclusiveLock` on `folder`, which must exist. */
export function withSharedLock<T>(
  folder: string,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  return holding(() => trySharedLock(folder), onWait, work);
}

/** Holds nothing while it waits, so a sharer that waits for a child process cannot be stuck behind it. */
export function withExclusiveLock<T>(
  folder: string,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  return holding(() => (LOCKS_BY_NAME ? takeAllSeats(folder) : tryLock(folder)), onWait, work);
}

async function holding<T>(
  take: () => Promise<Release | undefined>,
  onWait: () => void,
  work: () => Promise<T>,
): Promise<T> {
  for (let tries = 0; ; tries++) {
    const release = await take();
    if (release) return Promise.resolve().then(work).finally(release);
    if (tries === QUIET_TRIES) onWait();
    await sleep(RETRY_MS * (1 + Math.random()));
  }
}

/** The hold of `withSharedLock`, if it can be had without waiting. */
export async function trySharedLock(folder: string): Promise<Release | undefined> {
  for (let step = 0; step < SEATS; step++) {
    const release = await tryLock(folder, (process.pid + step) % SEATS);
    if (release) return release;
  }
  return undefined;
}

async function takeAllSeats(folder: string): Promise<Release | undefined> {
  const taken: Release[] = [];
  const releaseAll = (): void => taken.forEach((release) => release());
  try {
    for (let seat = 0; seat < SEATS; seat++) {
      const release = await tryLock(folder, seat);
      if (release === undefined) return undefined;
      taken.push(release);
    }
    return releaseAll;
  } finally {
    if (taken.length < SEATS) releaseAll();
  }
}
