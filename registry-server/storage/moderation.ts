import type { LogEntry } from "../../lib/formats/protocol/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";

export interface Takedown {
  readonly name: string;
  readonly version: string;
  readonly reason: string;
}

/** `actor` is null for the operator. */
export interface Moderation {
  setDisabled(user: string, disabled: boolean, actor: string | null): Promise<void>;
  /** Returns the release's checksum, also when repeated; `undefined` if there never was one. */
  takeDown(takedown: Takedown, actor: string | null): Promise<Digest | undefined>;
  versionTakedown(name: string, version: string): Promise<Takedown | undefined>;
  blobTakedown(checksum: Digest): Promise<Takedown | undefined>;
  /** The newest `limit` entries but `skip`, oldest first. */
  log(limit: number, skip: number): Promise<LogEntry[]>;
}
