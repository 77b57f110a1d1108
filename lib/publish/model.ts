import type { Context } from "../sources/context.ts";
import type { ErrorCode, ErrorDetails } from "../base/errors/index.ts";
import type { Draft, PackedCog } from "./pack/index.ts";
import type { LocalCog, Project } from "../project/index.ts";
import type { CogIndex, Release } from "../formats/protocol/index.ts";
import type { Publisher } from "./upload.ts";

export interface PublishRequest {
  readonly context: Context;
  readonly project: Project;
  readonly cogs: readonly LocalCog[];
  /** Skip any release that the registry has with the same content, not only one that our key signed. */
  readonly resume: boolean;
  readonly dryRun?: boolean | undefined;
  readonly allowDirty?: boolean | undefined;
  /** The reason why the API may break. */
  readonly allowBreaking?: string | undefined;
  readonly artifacts?: string | undefined;
  /** `--registry` */
  readonly registry?: string | undefined;
}

/** A cog that is about to be published, with what the registry has under its name. */
export interface PendingRelease {
  readonly cog: LocalCog;
  readonly draft: Draft;
  /** Absent if the draft has problems. */
  readonly packed: PackedCog | undefined;
  readonly index: CogIndex | undefined;
  /** The registry's release of this same version. */
  readonly existing: Release | undefined;
}

/** All that one run is about to upload. */
export interface Batch extends PublishRequest {
  /** In the order of upload. */
  readonly releases: readonly PendingRelease[];
  /** Unknown in a dry run without a login, and if the account does not have our key. */
  readonly publisher: Publisher | undefined;
}

export interface Problem extends ErrorDetails {
  readonly code: ErrorCode;
  readonly message: string;
}

/** A problem of one cog, or of the whole run. */
export interface Finding extends Problem {
  readonly cog?: LocalCog;
}

/** A check that is set up once for a batch, then run on each release. It throws only if it cannot decide. */
export type Gate = (batch: Batch) => (pending: PendingRelease) => Problem[] | Promise<Problem[]>;
