// Backup, restore, check and clean-up. All but a restore are safe beside running servers.

import { withRegistry, withStorage } from "../admin.ts";
import type { Archive, StorageOptions } from "../storage/index.ts";
import { writeBackup } from "./backup.ts";
import { type Contents, readContents } from "./backup-format.ts";
import { type Checked, checkStorage } from "./check.ts";
import { removeOrphans } from "./orphans.ts";
import { restoreBackup } from "./restore.ts";

export type { Contents as BackupContents } from "./backup-format.ts";
export { type Log, LOG_LEVELS, type LogLevel, jsonLog } from "./log.ts";

export function backUpRegistry(options: StorageOptions, folder: string): Promise<Contents> {
  return withRegistry(options, (storage) => writeBackup(storage, folder));
}

export async function restoreRegistry(options: StorageOptions, folder: string): Promise<Contents> {
  const contents = readContents(folder);
  await withStorage(options, (storage) => restoreBackup(storage, folder, contents));
  return contents;
}

export function checkRegistry(options: StorageOptions): Promise<Checked> {
  return withRegistry(options, checkStorage);
}

/** Appends a leaf for whatever was changed without one, and returns what that was. */
export function logUnlogged(options: StorageOptions): Promise<string[]> {
  return withRegistry(options, ({ metadata }) => metadata.log.logUnlogged());
}

export function cleanRegistry(options: StorageOptions, dryRun: boolean): Promise<Archive[]> {
  return withRegistry(options, (storage) => removeOrphans(storage, dryRun));
}
