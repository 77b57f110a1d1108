// An install from a warm store is mostly this call, once for each file.

import { statSync } from "node:fs";

interface FsBinding {
  stat(path: string, bigint: false, callback: undefined, throwIfNoEntry: true): Float64Array;
}

const SIZE_FIELD = 8;

/**
 * Node 20 makes four dates for each `statSync`, which doubles its cost; later ones make them on use.
 * The call below it is not public, but can no longer change in that version.
 */
const IS_DEAR = process.versions.node.startsWith("20.") && process.platform !== "win32";

let binding: FsBinding | undefined;

/** Throws as `statSync` does. */
export function sizeOfFile(path: string): number {
  if (!IS_DEAR) return statSync(path).size;
  binding ??= (process as unknown as { binding(name: "fs"): FsBinding }).binding("fs");
  return binding.stat(path, false, undefined, true)[SIZE_FIELD] ?? NaN;
}
