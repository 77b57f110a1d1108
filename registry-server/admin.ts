// What an operator does on the data itself, whether or not a server is running on it.

import type { Receipt, Submission } from "../lib/advisory/index.ts";
import type { Order, OrderResult } from "../lib/protocol/index.ts";
import { type Exported, writeExport } from "./distribution/export.ts";
import { publishAdvisory } from "./domain/advisories.ts";
import { carryOut } from "./domain/orders.ts";
import { createUser } from "./domain/users.ts";
import { openStorage, type Storage, type StorageOptions } from "./storage/index.ts";

/** Answers the new user's token, which cannot be shown again. */
export function addUser(
  options: StorageOptions,
  name: string,
  admin: boolean = false,
): Promise<string> {
  return withStorage(options, ({ metadata }) => createUser(metadata, name, admin));
}

export function operate(options: StorageOptions, order: Order): Promise<OrderResult> {
  return withStorage(options, (storage) => carryOut(storage, order, null));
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
