// What one file declares, before modules and mounts are resolved.

import type { Unread } from "./format.ts";
import type { Words } from "./words.ts";

export interface Declaration {
  readonly name: string;
  readonly kind: string;
  readonly signature: string;
  readonly shape: string;
  readonly cfg: Words;
  readonly required?: boolean;
}

export interface Definition extends Declaration {
  readonly public: boolean;
  readonly members: readonly Declaration[];
  /** For `module name;` in `lib.vr`, which declares a file beside it. */
  readonly isInRoot?: boolean;
}

export interface Mount {
  /** Starts with "" if it was written with a leading dot. */
  readonly path: Words;
  /** `*` for a glob. */
  readonly name: string;
  readonly public: boolean;
}

export interface Implementation {
  readonly type: Words;
  /** Where the members are listed if the type is not the cog's own. */
  readonly foreignName: string;
  readonly protocol: Words | undefined;
  readonly members: readonly Declaration[];
}

/** A file, or an inline module in it. */
export interface Block {
  readonly file: string;
  readonly path: Words;
  readonly definitions: Definition[];
  readonly mounts: Mount[];
  readonly implementations: Implementation[];
  /** What the file calls its cog, as `gears` in `module gears.shaft;`. */
  readonly cogNames: string[];
}

export interface FileContents {
  readonly blocks: readonly Block[];
  readonly unread: readonly Unread[];
}

export const PRIVATE_FIELDS = "private-fields";
export const DERIVED = "@derive";
