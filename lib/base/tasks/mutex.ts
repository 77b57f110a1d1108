// A lock between processes that the kernel frees when its holder dies, so none is ever stale.

import { closeSync, constants, openSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { systemCode } from "../errors/index.ts";

export const RETRY_MS = 25;
// `O_EXLOCK` and `O_SHLOCK` of macOS and the BSDs, which Node does not name.
const OPEN_LOCKED = 0x20;
const OPEN_SHARED = 0x10;

/** On Linux and Windows a lock is a named socket or pipe; elsewhere it is a file lock on the folder. */
export const LOCKS_BY_NAME = process.platform === "linux" || process.platform === "win32";

export type Unlock = () => void;

/**
 * Runs `work` while no other process has locked `folder`, which must exist. `onWait` is called at
 * most once.
 */
export async function exclusively<T>(
  folder: string,
  onWait: () => void,
  work: () => Promise<T>,
  stopWaiting?: AbortSignal,
): Promise<T> {
  let unlock = await tryLock(folder);
  if (unlock === undefined) onWait();
  while (unlock === undefined) {
    await sleep(RETRY_MS, undefined, { signal: stopWaiting });
    unlock = await tryLock(folder);
  }
  try {
    return await work();
  } finally {
    unlock();
  }
}

/**
 * Returns `undefined` if the lock is taken. A `slot` is a separate lock if `LOCKS_BY_NAME`, and
 * else a shared lock.
 */
export async function tryLock(folder: string, slot?: number): Promise<Unlock | undefined> {
  try {
    if (!LOCKS_BY_NAME) return openLocked(folder, slot === undefined ? OPEN_LOCKED : OPEN_SHARED);
    const { dev, ino } = statSync(folder, { bigint: true });
    const namespace = process.platform === "linux" ? "\0" : "\\\\.\\pipe\\";
    // Node versions pad a shorter socket name differently, and would not see each other's.
    return await listen(`${namespace}verum-cog-${dev}-${ino}-${slot ?? ""}`.padEnd(107, "-"));
  } catch (error) {
    if (["EADDRINUSE", "EAGAIN"].includes(systemCode(error) ?? "")) return undefined;
    throw error;
  }
}

function openLocked(folder: string, lock: number): Unlock {
  const handle = openSync(folder, constants.O_RDONLY | constants.O_NONBLOCK | lock);
  return () => closeSync(handle);
}

function listen(name: string): Promise<Unlock> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once("error", reject).listen(name, () => resolve(() => server.close()));
  });
}
