import * as v from "valibot";
import { parseTime } from "../../base/text/index.ts";
import { HISTORY_ACTIONS } from "../history/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { VERIFICATION_LEVELS } from "../manifest/index.ts";
import { isIdentity, isName } from "../names.ts";
import { isRequirement, isVersion } from "../../resolver/index.ts";
import { type Digest, isDigest, isPublicKey, isSignature } from "../signing/index.ts";

export const INDEX_FORMAT = 1;

/** Carries a new cog's first history entry beside the archive, as base64url of its JSON. */
export const HISTORY_HEADER = "cog-history";

function list<Item>(item: v.GenericSchema<Item>): v.GenericSchema<readonly Item[]> {
  return v.array(item);
}

const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

export const NameSchema = v.pipe(v.string(), v.check(isName, "not a valid name"));
const VersionSchema = v.pipe(v.string(), v.check(isVersion, "not a valid version"));
export const DigestSchema = v.custom<Digest>(isDigest, "not a sha256 digest");
const PublicKeySchema = v.custom<string>(isPublicKey, "not a public key");

export const HistoryEntrySchema = v.object({
  seq: Count,
  prev: v.nullable(DigestSchema),
  action: v.picklist(HISTORY_ACTIONS),
  owner: NameSchema,
  keys: list(PublicKeySchema),
  keeps: list(DigestSchema),
  by: PublicKeySchema,
  signature: v.custom<string>(isSignature, "not a signature"),
});

const HistorySchema = v.pipe(
  v.array(HistoryEntrySchema),
  v.maxLength(LIMITS.historyEntries),
  v.readonly(),
);

/** Fields at their default (a normal, required dependency with default features) are left out. */
export const IndexDependencySchema = v.object({
  name: NameSchema,
  req: v.pipe(v.string(), v.check(isRequirement, "not a valid requirement")),
  kind: v.optional(v.literal("build")),
  optional: v.optional(v.boolean()),
  features: v.optional(list(v.string())),
  defaultFeatures: v.optional(v.boolean()),
  /** Another registry's URL. */
  registry: v.optional(v.string()),
});

// Not `v.record`, which drops keys such as `constructor` that are valid feature names.
const FeaturesSchema = v.custom<Readonly<Record<string, readonly string[]>>>(
  (value) =>
    typeof value === "object" &&
    value !== null &&
    !Array.isArray(value) &&
    Object.values(value).every(
      (items) => Array.isArray(items) && items.every((item) => typeof item === "string"),
    ),
  "not a table of features",
);

/** What follows from the archive alone, and so never changes. */
export const ReleaseFactsSchema = v.object({
  version: VersionSchema,
  checksum: DigestSchema,
  size: Count,
  content: DigestSchema,
  signer: PublicKeySchema,
  verification: v.picklist(VERIFICATION_LEVELS),
  dependencies: list(IndexDependencySchema),
  features: FeaturesSchema,
  /** Why the publisher let this release break the API of its caret range. */
  breaking: v.optional(v.string()),
});

export const ReleaseSchema = v.object({
  ...ReleaseFactsSchema.entries,
  time: v.pipe(
    v.string(),
    v.isoTimestamp(),
    v.check((text) => parseTime(text) !== undefined, "there is no such date or time"),
  ),
  yanked: v.boolean(),
  yankReason: v.optional(v.string()),
  /** The owners' message about this release. `deprecationOf` also looks at the cog's. */
  deprecated: v.optional(v.string()),
  /** The archive's CID, once the registry has pinned it to IPFS. */
  cid: v.optional(v.string()),
});

/** The operator's statement that an account belongs to an identity such as `github.com/alice`. */
const AttestationSchema = v.object({
  owner: NameSchema,
  identity: v.pipe(v.string(), v.check(isIdentity, "not a valid identity")),
});

/** `GET /v1/index/<name>` */
export const CogIndexSchema = v.object({
  format: v.literal(INDEX_FORMAT, "a newer index format; upgrade cog"),
  name: NameSchema,
  versions: list(ReleaseSchema),
  history: HistorySchema,
  identities: v.optional(list(AttestationSchema)),
  /** The owners' message about every release that has none of its own. */
  deprecated: v.optional(v.string()),
});

/** `GET /v1/account`, `GET /v1/users/<name>`, and the reply to `POST /v1/account/history`. */
export const AccountSchema = v.object({
  name: NameSchema,
  history: HistorySchema,
  /** The operator has reset the account's keys, and no new one is enrolled yet. */
  awaitsReset: v.optional(v.boolean()),
});

/** `GET /v1/account/cogs` */
export const OwnedCogsSchema = v.object({ cogs: list(NameSchema) });

/** `releases` is how many releases the signer saw, so that `keeps` cannot miss a newer one. */
const CogChangeSchema = v.object({ name: NameSchema, entries: HistorySchema, releases: Count });

/** `POST /v1/cogs/<name>/owners`, and its reply. */
export const OwnerChangeSchema = v.object({ entry: HistoryEntrySchema, releases: Count });

/** `POST /v1/account/history` */
export const AccountChangeSchema = v.object({
  entries: HistorySchema,
  cogs: v.optional(list(CogChangeSchema)),
});

/** The reply to `POST /v1/publish`. */
export const PublishedSchema = v.object({
  name: NameSchema,
  version: VersionSchema,
  checksum: DigestSchema,
});

/** `PUT /v1/cogs/<name>/<version>/yank`, and its reply. */
export const YankSchema = v.object({
  yanked: v.boolean(),
  reason: v.optional(
    v.pipe(
      v.string(),
      v.maxLength(LIMITS.yankReasonLength, `longer than ${LIMITS.yankReasonLength} characters`),
    ),
  ),
});

/** `PUT /v1/cogs/<name>/deprecation`. Strict, since a misspelt `versions` would mean the whole cog. */
export const DeprecationSchema = v.strictObject({
  /** One version or a requirement. Without it, the cog itself is meant, later releases included. */
  versions: v.optional(IndexDependencySchema.entries.req),
  /** Null undoes a deprecation. */
  message: v.nullable(
    v.pipe(
      v.string(),
      v.maxLength(LIMITS.deprecationLength, `longer than ${LIMITS.deprecationLength} characters`),
      v.trim(),
      v.nonEmpty("blank"),
      v.check(isPlainLine, "not one line of plain text"),
    ),
  ),
});

/** The reply to `PUT /v1/cogs/<name>/deprecation`: the releases that it covered. */
export const DeprecatedSchema = v.object({ name: NameSchema, versions: list(VersionSchema) });

/** No control character, line break, half of a surrogate pair, or mark that reorders text. */
function isPlainLine(text: string): boolean {
  return !/[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/u.test(text);
}

/** `GET /v1/cogs/<name>/<version>`: what the manifest says beyond the index. */
export const ReleaseDetailsSchema = v.object({
  name: NameSchema,
  version: VersionSchema,
  description: v.optional(v.string()),
  keywords: list(v.string()),
  license: v.optional(v.string()),
  repository: v.optional(v.string()),
  homepage: v.optional(v.string()),
});

function numberUpTo(most: number): v.GenericSchema<string, number> {
  const rule = `not a whole number from 1 to ${most}`;
  return v.pipe(
    v.string(rule),
    v.regex(/^[1-9]\d*$/, rule),
    v.transform(Number),
    v.maxValue(most, rule),
  );
}

/** The query string of `GET /v1/search`. */
export const SearchQuerySchema = v.object({
  q: v.pipe(
    v.string(),
    v.maxLength(LIMITS.searchLength, `longer than ${LIMITS.searchLength} characters`),
  ),
  page: v.optional(numberUpTo(LIMITS.searchPages), "1"),
  limit: v.optional(numberUpTo(LIMITS.searchPageSize), "20"),
});

/** The reply to `GET /v1/search`. */
export const SearchPageSchema = v.object({
  total: Count,
  page: Count,
  limit: Count,
  cogs: list(
    v.object({
      ...v.pick(ReleaseDetailsSchema, ["name", "version", "description"]).entries,
      deprecated: v.optional(v.string()),
    }),
  ),
});

/** `GET /v1/policy` */
export const PolicySchema = v.object({ forbidBreaking: v.boolean() });

/** The body of every failure. */
export const FailureSchema = v.object({
  error: v.object({
    code: v.pipe(v.string(), v.regex(/^[a-z0-9-]{1,64}$/)),
    message: v.string(),
    causes: v.optional(list(v.string())),
    hint: v.optional(v.string()),
    /** With `unknown-cog`: a published name that is close to the one asked for. */
    suggestion: v.optional(NameSchema),
  }),
});

export type IndexDependency = v.InferOutput<typeof IndexDependencySchema>;
export type ReleaseFacts = v.InferOutput<typeof ReleaseFactsSchema>;
export type Release = v.InferOutput<typeof ReleaseSchema>;
export type Attestation = v.InferOutput<typeof AttestationSchema>;
export type CogIndex = v.InferOutput<typeof CogIndexSchema>;
export type Account = v.InferOutput<typeof AccountSchema>;
export type AccountChange = v.InferOutput<typeof AccountChangeSchema>;
export type CogChange = v.InferOutput<typeof CogChangeSchema>;
export type OwnerChange = v.InferOutput<typeof OwnerChangeSchema>;
export type Published = v.InferOutput<typeof PublishedSchema>;
export type Failure = v.InferOutput<typeof FailureSchema>;
export type Yank = v.InferOutput<typeof YankSchema>;
export type Deprecation = v.InferOutput<typeof DeprecationSchema>;
export type Deprecated = v.InferOutput<typeof DeprecatedSchema>;
export type ReleaseDetails = v.InferOutput<typeof ReleaseDetailsSchema>;
export type SearchQuery = v.InferOutput<typeof SearchQuerySchema>;
export type SearchPage = v.InferOutput<typeof SearchPageSchema>;
