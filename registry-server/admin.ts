// What an operator does on the data itself, whether or not a server is running on it.

import type { Receipt, Submission } from "../lib/formats/advisory/index.ts";
import { CogError } from "../lib/base/errors/index.ts";
import type { AdminCommand, AdminResult } from "../lib/formats/protocol/index.ts";
import { type Exported, writeExport } from "./distribution/export.ts";
import { publishAdvisory } from "./domain/advisories.ts";
import { execute } from "./domain/admin-commands.ts";
import { createUser } from "./domain/users.ts";
import type { LogKeyOptions } from "./options.ts";
import {
  lacksDatabase,
  openStorage,
  type Storage,
  type StorageOptions,
  type TransparencyLog,
} from "./storage/index.ts";
import { ensureSigner, Prover, resetKey, rotateKey } from "./transparency/index.ts";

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

export function exportRegistry(
  options: StorageOptions & LogKeyOptions,
  folder: string,
): Promise<Exported> {
  return withRegistry(options, async (storage) =>
    writeExport(storage, await Prover.open(storage.metadata.log, options.logKey), folder),
  );
}

/** The verifier key of the transparency log, which is made now if the registry was never started. */
export function showLogKey(options: StorageOptions & LogKeyOptions): Promise<string> {
  return withLog(
    options,
    async (log) => ((await log.head()).keys ?? (await ensureSigner(log, options.logKey)).keys).key,
  );
}

/** Returns the new verifier key. Its secret goes to the file `to`, or else into the database. */
export function rotateLogKey(
  options: StorageOptions & LogKeyOptions,
  to?: string,
): Promise<string> {
  return withLog(options, (log) => rotateKey(log, options.logKey, to));
}

/** As `rotateLogKey`, but without the old key, so that every user has to accept the new one. */
export function resetLogKey(options: StorageOptions, to?: string): Promise<string> {
  return withLog(options, (log) => resetKey(log, to));
}

/** A registry that was started has a key, even while it is empty. */
function withLog<T>(
  options: StorageOptions,
  use: (log: TransparencyLog) => Promise<T>,
): Promise<T> {
  if (lacksDatabase(options)) throw noRegistry(options);
  return withStorage(options, ({ metadata }) => use(metadata.log));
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
  if (lacksDatabase(options)) throw noRegistry(options);
  return withStorage(options, async (storage) => {
    if (await storage.metadata.maintenance.isEmpty()) throw noRegistry(options);
    return use(storage);
  });
}

function noRegistry({ data, database }: StorageOptions): CogError {
  const place = database === undefined ? data : "the database";
  return new CogError("no-registry", `${place} holds no registry, or an empty one`, {
    hint: "give the same `--data`, `--database` and `--blobs` as to `cog registry serve`",
  });
}
