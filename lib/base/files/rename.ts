import * as fs from "node:fs";
import { systemCode } from "../errors/index.ts";

const PASSING_REFUSALS: readonly (string | undefined)[] = ["EBUSY", "EPERM"];
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640];

/** Renames, and waits out a virus scanner or an indexer that has the file open for a moment. */
export function renamePath(from: string, to: string): void {
  for (const pause of PAUSES_MS) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!PASSING_REFUSALS.includes(systemCode(error))) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(from, to);
}
