// Backup, restore, check and clean-up. All but a restore are safe beside running servers.

import { CogError } from "../../lib/errors/index.ts";
import { withStorage } from "../admin.ts";
import {
  type Archive,
  lacksDatabase,
  type Storage,
  type StorageOptions,
} from "../storage/index.ts";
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

export function cleanRegistry(options: StorageOptions, dryRun: boolean): Promise<Archive[]> {
  return withRegistry(options, (storage) => removeOrphans(storage, dryRun));
}

/** With a mistyped place a backup would hold nothing, and a clean-up would see only orphans. */
async function withRegistry<T>(
  options: StorageOptions,
  use: (storage: Storage) => Promise<T>,
): Promise<T> {
  const place = options.database === undefined ? options.data : "the database";
  const nothing = new CogError("no-registry", `${place} holds no registry, or an empty one`, {
    hint: "give the same `--data`, `--database` and `--blobs` as to `cog registry serve`",
  });
  if (lacksDatabase(options)) throw nothing;
  return withStorage(options, async (storage) => {
    if (await storage.metadata.upkeep.isEmpty()) throw nothing;
    return use(storage);
  });
}
