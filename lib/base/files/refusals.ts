// A virus scanner or an indexer opens each new file for a moment, and the system then refuses to move or remove it.

import { systemCode } from "../errors/index.ts";

const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 640];

/** Picks the failures that are worth another try. */
type MayPass = (error: unknown) => boolean;

export function isRefusal(error: unknown): boolean {
  const code = systemCode(error);
  return (
    code === "EBUSY" || code === "EPERM" || (code === "EACCES" && process.platform === "win32")
  );
}

/** Runs a file operation, and tries again for about two seconds for each path that it is refused on. */
export function retrying<T>(operation: () => T, mayPass: MayPass = isRefusal): T {
  const refusals = new Map<string | undefined, number>();
  for (;;) {
    try {
      return operation();
    } catch (error) {
      const { path } = error as NodeJS.ErrnoException;
      const earlier = refusals.get(path) ?? 0;
      const pause = PAUSES_MS[earlier];
      if (pause === undefined || !mayPass(error)) throw error;
      refusals.set(path, earlier + 1);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** As `retrying`, for a server, which must answer others meanwhile. */
export async function retryingAsync<T>(
  operation: () => Promise<T>,
  mayPass: MayPass = isRefusal,
): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      return await operation();
    } catch (error) {
      if (!mayPass(error)) throw error;
      await new Promise((resume) => setTimeout(resume, pause));
    }
  }
  return operation();
}
