// What an operator does on the data itself, whether or not a server is running on it.

import type { Receipt, Submission } from "../lib/advisory/index.ts";
import { type Exported, writeExport } from "./distribution/export.ts";
import { publishAdvisory } from "./domain/advisories.ts";
import { attest, createUser, resetKey } from "./domain/users.ts";
import { openStorage, type Storage, type StorageOptions } from "./storage/index.ts";

/** Answers the new user's token, which cannot be shown again. */
export function addUser(
  options: StorageOptions,
  name: string,
  admin: boolean = false,
): Promise<string> {
  return withStorage(options, ({ metadata }) => createUser(metadata, name, admin));
}

/** Answers the token with which the user enrols a new key. */
export function resetUserKey(options: StorageOptions, name: string): Promise<string> {
  return withStorage(options, ({ metadata }) => resetKey(metadata, name));
}

export function attestUser(
  options: StorageOptions,
  user: string,
  identity: string,
  attested: boolean,
): Promise<void> {
  return withStorage(options, ({ metadata }) => attest(metadata, user, identity, attested));
}

export function addAdvisory(options: StorageOptions, advisory: Submission): Promise<Receipt> {
  return withStorage(options, ({ metadata }) => publishAdvisory(metadata, advisory, null));
}

export function exportRegistry(options: StorageOptions, folder: string): Promise<Exported> {
  return withStorage(options, (storage) => writeExport(storage, folder));
}

export function hasUsers(options: StorageOptions): Promise<boolean> {
  return withStorage(options, ({ metadata }) => metadata.hasUsers());
}

async function withStorage<T>(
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
