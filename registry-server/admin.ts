// What an operator does on the data itself, whether or not a server is running on it.

import type { Receipt, Submission } from "../lib/formats/advisory/index.ts";
import { CogError } from "../lib/base/errors/index.ts";
import type { AdminCommand, AdminResult } from "../lib/formats/protocol/index.ts";
import { type Exported, writeExport } from "./distribution/export.ts";
import { publishAdvisory } from "./domain/advisories.ts";
import { execute } from "./domain/admin-commands.ts";
import { createUser } from "./domain/users.ts";
import { lacksDatabase, openStorage, type Storage, type StorageOptions } from "./storage/index.ts";

/** Returns the new user's token, which cannot be shown again. */
export function addUser(
  options: StorageOptions,
  name: string,
  admin: boolean = false,
): Promise<string> {
  return withStorage(options, ({ metadata }) => createUser(metadata, name, admin));
}

export function operate(options: StorageOptions, command: AdminCommand): Promise<AdminResult> {
  return withRegistry(options, (storage) => execute(storage, command, null));
}

export function addAdvisory(options: StorageOptions, advisory: Submission): Promise<Receipt> {
  return withRegistry(options, ({ metadata }) => publishAdvisory(metadata, advisory, null));
}

export function exportRegistry(options: StorageOptions, folder: string): Promise<Exported> {
  return withRegistry(options, (storage) => writeExport(storage, folder));
}

export function hasUsers(options: StorageOptions): Promise<boolean> {
  return withStorage(options, ({ metadata }) => metadata.hasUsers());
}

export async function withStorage<T>(
  options: StorageOptions,
  use: (storage: Storage) => Promise<T>,
): Promise<T> {
  const storage = await openStorage(options);
  try {
    return await use(storage);
  } finally {
    await storage.close();
  }
}

/** Refuses empty storage: with a mistyped path, a backup would be empty and an export or clean-up would delete everything. */
export async function withRegistry<T>(
  options: StorageOptions,
  use: (storage: Storage) => Promise<T>,
): Promise<T> {
  const place = options.database === undefined ? options.data : "the database";
  const nothing = new CogError("no-registry", `${place} holds no registry, or an empty one`, {
    hint: "give the same `--data`, `--database` and `--blobs` as to `cog registry serve`",
  });
  if (lacksDatabase(options)) throw nothing;
  return withStorage(options, async (storage) => {
    if (await storage.metadata.maintenance.isEmpty()) throw nothing;
    return use(storage);
  });
}
