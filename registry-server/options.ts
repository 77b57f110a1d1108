// Settings of a running registry. They are separate from the routes so that the package's types
// do not need the web framework's.

export const DEFAULT_REFRESH_SECONDS = 60;

export interface RateOptions {
  readonly maxFailedLogins?: number;
  readonly maxWrites?: number;
}

export interface TimeoutOptions {
  /** The seconds that headers may take, and over which a body's rate is measured. */
  readonly clientTimeout?: number;
}

export interface AccessOptions extends RateOptions, TimeoutOptions {
  /** Every read needs a login. */
  readonly private?: boolean;
  /** Addresses and ranges, split by commas, whose `X-Forwarded-For` counts. */
  readonly trustProxy?: string;
}

export interface DistributionOptions {
  /** Where archives are redirected to; `docs/operating/distribution.md` has the layouts. */
  readonly cdn?: string | undefined;
  readonly ipfsApi?: string | undefined;
  readonly upstream?: string | undefined;
  readonly upstreamToken?: string | undefined;
  /** Pins the key of the upstream's log, in place of the one seen at first contact. */
  readonly upstreamLogKey?: string | undefined;
  /** Lets `upstreamToken` travel over plain HTTP. */
  readonly upstreamAllowHttp?: boolean | undefined;
  /** Lets a mirror that is not private serve what it reads with `upstreamToken`. */
  readonly upstreamAllowPublic?: boolean | undefined;
  /** Seconds for which a reply of the upstream is used without asking again. */
  readonly upstreamRefresh?: number | undefined;
}

export interface LogKeyOptions {
  /** The file with the secret key of the transparency log. Default: the key is in the database. */
  readonly logKey?: string | undefined;
}

export interface StopOptions {
  /** Aborted when the shutdown's grace period ends. */
  readonly graceOver: AbortSignal;
}
