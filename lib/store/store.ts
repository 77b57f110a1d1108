import { randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, readdirSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import { CogError, systemCode } from "../base/errors/index.ts";
import {
  brokenLinkAt,
  ifAllowed,
  ifExists,
  isInside,
  makeFolder,
  refuseBrokenLink,
  removeTree,
} from "../base/files/index.ts";
import type { Reporter } from "../base/reporter.ts";
import { type Digest, digestHex } from "../formats/signing/index.ts";
import { withSharedLock, withExclusiveLock } from "../base/tasks/index.ts";
import { makeStoreDeletable, markStoreDeletable } from "./deletable.ts";
import {
  archiveFile,
  isWholeEntry,
  readRecord,
  type StoreEntry,
  storeFolder,
  TREE_FOLDER,
} from "./entry.ts";
import { writeProjectRecord } from "./projects.ts";
import { Staging } from "./staging.ts";

/** `cd target/cogs/NAME` leads into the store, where a command must not work. */
export function refuseInsideStore(store: string, folder: string): void {
  if (!isInside(ifAllowed(() => realpathSync.native(store)) ?? store, folder)) return;
  throw new CogError("inside-store", "this folder is an installed cog in the read-only store", {
    hint: "run the command in your own project's folder",
  });
}

export class Store {
  readonly folder: string;
  readonly #caches: string;
  readonly #reporter: Reporter | undefined;
  readonly #entries = new Map<Digest, StoreEntry | undefined>();
  readonly #distrusted = new Set<Digest>();
  #isInUse = false;

  constructor(home: string, reporter?: Reporter) {
    this.folder = storeFolder(home);
    this.#caches = join(home, "cache/cog-v1");
    this.#reporter = reporter;
  }

  get isEmpty(): boolean {
    return !ifExists(() => readdirSync(join(this.folder, "cogs")))?.length;
  }

  entryFolder(address: Digest): string {
    return `${this.folder}${sep}cogs${sep}${digestHex(address)}`;
  }

  treeFolder(address: Digest): string {
    return this.entryFolder(address) + sep + TREE_FOLDER;
  }

  archiveFile(address: Digest): string {
    return archiveFile(this.folder, address);
  }

  /** `undefined` if the entry is absent or damaged. Takes no lock and writes nothing. */
  read(address: Digest): StoreEntry | undefined {
    if (this.#distrusted.has(address)) return undefined;
    if (this.#entries.has(address)) return this.#entries.get(address);
    const folder = this.entryFolder(address);
    const tree = this.treeFolder(address);
    // A failed read costs far more than this look.
    const record = existsSync(folder) ? readRecord(folder) : undefined;
    const entry = record && isWholeEntry(folder, record) ? { address, record, tree } : undefined;
    this.#entries.set(address, entry);
    return entry;
  }

  /** Makes `read` miss the entry, until a commit has replaced it. */
  distrust(address: Digest): void {
    this.#distrusted.add(address);
  }

  /** Tells the user, whose edit it may have been, that a damaged entry was replaced. */
  reportRestored(name: string): void {
    this.#reporter?.status("Restored", `${name} in the store, whose files had changed`);
  }

  /** Lets a prune know of the project. Call it in `whileInUse`, before linking. */
  recordProject(root: string): void {
    writeProjectRecord(this.folder, root);
  }

  /** Runs `work` while no prune or clean runs. Any number of commands may, and calls may nest. */
  async whileInUse<T>(work: () => Promise<T>): Promise<T> {
    if (this.#isInUse || !this.#exists()) return work();
    const onWait = (): void => this.#reporter?.status("Waiting", "for `cog cache` to finish");
    return withSharedLock(this.folder, onWait, () => {
      this.#isInUse = true;
      this.#warnOfBrokenCache();
      return this.#keptDeletable(work).finally(() => (this.#isInUse = false));
    }).catch((error: unknown) => {
      throw this.#explained(error, "the store lacks a cog or a build, and cannot be written to");
    });
  }

  /** Runs `work` while no other command is in `whileInUse`. */
  async whileUnused<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#exists()) return work();
    const onWait = (): void => this.#reporter?.status("Waiting", "for commands that use the store");
    return withExclusiveLock(this.folder, onWait, () => this.#keptDeletable(work)).catch(
      (error: unknown) => {
        throw this.#explained(
          error,
          "nothing can be removed from a store that cannot be written to",
        );
      },
    );
  }

  /** Runs `work` with a place for new entries, which is gone afterwards; it commits what it keeps. */
  withStaging<T>(work: (staging: Staging) => Promise<T>): Promise<T> {
    return this.whileInUse(async () => {
      // A git commit's signature is checked by staging its files, which a read-only store must allow.
      const outside = this.#isReadOnly() ? join(tmpdir(), `cog-${randomUUID()}`) : undefined;
      const parent = outside ?? join(this.folder, "tmp");
      const staging = new Staging(parent, this, this.#distrusted);
      try {
        return await work(staging);
      } finally {
        this.#entries.clear();
        await staging.discard();
        if (outside) removeTree(outside);
      }
    });
  }

  #keptDeletable<T>(work: () => Promise<T>): Promise<T> {
    makeStoreDeletable(this.folder);
    return work().finally(() => markStoreDeletable(this.folder));
  }

  /** Commands do without the caches, but the user should learn why they are slow. */
  #warnOfBrokenCache(): void {
    const broken = brokenLinkAt(this.#caches);
    if (broken) this.#reporter?.warn(`${broken.message}, so nothing is cached`);
  }

  /** Makes the folder if it can. */
  #exists(): boolean {
    refuseBrokenLink(join(this.folder, "cogs"));
    ifAllowed(() => makeFolder(this.folder));
    return existsSync(this.folder);
  }

  #isReadOnly(): boolean {
    try {
      accessSync(this.folder, constants.W_OK);
      return false;
    } catch (error) {
      return systemCode(error) !== "ENOENT";
    }
  }

  #explained(error: unknown, message: string): unknown {
    if (!systemCode(error) || !this.#isReadOnly()) return error;
    const { path, dest } = error as { path?: string; dest?: string };
    if (!(dest ?? path)?.startsWith(this.folder)) return error;
    return new CogError("store-read-only", message, {
      causes: [`${this.folder} is read-only for this user`],
      hint: "run the command once as the store's owner, or set VERUM_HOME to a folder of your own",
    });
  }
}
