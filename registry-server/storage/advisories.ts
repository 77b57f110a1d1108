export interface StoredAdvisory {
  readonly json: string;
  /** Counts from 1. */
  readonly revision: number;
  readonly byOperator: boolean;
}

export interface AdvisoryChange extends Omit<StoredAdvisory, "byOperator"> {
  readonly id: string;
  readonly cogs: readonly string[];
  /** Null for the operator. */
  readonly actor: string | null;
}

/** Ids that differ only in case are one id. */
export interface Advisories {
  /** The JSON of each, ordered by id. */
  all(): Promise<string[]>;
  /** The reply that clients get, which also has the advisories about mirrored cogs. */
  list(): Promise<string>;
  /** Rises with every change to any of them. */
  revision(): Promise<number>;
  find(id: string): Promise<StoredAdvisory | undefined>;
  /** The bytes of all but one advisory, and of those among them that `user` wrote last. */
  usage(user: string | null, exceptId: string): Promise<{ all: number; own: number }>;
  /** `false` unless its revision is the next one. */
  save(change: AdvisoryChange): Promise<boolean>;
}
