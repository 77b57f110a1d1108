import type { HistoryPin } from "../history/index.ts";
import type { LogKey } from "../log/index.ts";
import type { Origin } from "../origin.ts";
import type { Digest } from "../signing/index.ts";

/** The compiler takes no `version` but 1, so our own number has another key. Format 1 had none. */
export const FORMAT_KEY = "cog-format";
/** Format 3 adds `[log-keys]`. A lock without that table stays at 2, which older cogs read. */
export const LOCK_FORMAT = { newest: 3, withoutLogKeys: 2 } as const;
export const COMPILER_FORMAT = 1;

export const LOG_KEYS_TABLE = "log-keys";

/** The key of each registry's transparency log, by its URL. */
export type LockedLogKeys = ReadonlyMap<string, LogKey>;

/** The strings of the root manifest that the compiler compares with its tables in the lock. */
export interface LockOwner {
  readonly name: string;
  readonly registry: string;
}

/** What identifies one release. A path has no digests, and a lock from another tool lacks some. */
export interface Pin {
  readonly name: string;
  readonly version: string;
  readonly origin: Origin;
  readonly commit?: string | undefined;
  /** In the `verum` command's lock, whose one address stands for every registry: `origin` is a guess. */
  readonly isAnyRegistry?: true | undefined;
  /** The cog's address in the store: the hash of its archive or, for a tree, its `content`. */
  readonly checksum?: Digest | undefined;
  readonly content?: Digest | undefined;
  readonly signer?: string | undefined;
  readonly publisher?: string | undefined;
  /** Who the registry says the publisher is. */
  readonly identity?: string | undefined;
  readonly history?: HistoryPin | undefined;
  /** A history that does not continue `history`, but that the user accepted for the next update. */
  readonly accepted?: HistoryPin | undefined;
}

export interface LockedCog extends Pin {
  /** Names, sorted. */
  readonly dependencies: readonly string[];
}
