// What the `verum` command's registry client deserialises. Its optional fields are sent as null.

import * as v from "valibot";

const Texts = v.array(v.string());
const MaybeText = v.nullable(v.string());
const Whole = v.pipe(v.number(), v.integer(), v.minValue(0));

export const HitsQuerySchema = v.object({
  q: v.string(),
  limit: v.optional(v.pipe(v.string(), v.regex(/^\d+$/), v.transform(Number)), "20"),
});

export const HitsSchema = v.array(
  v.object({
    name: v.string(),
    version: v.string(),
    description: MaybeText,
    downloads: Whole,
    verified: v.boolean(),
    cbgr_optimized: v.boolean(),
  }),
);

export const LatestSchema = v.object({ version: v.string() });

/** The client refuses any other key here. */
export const VersionsSchema = v.strictObject({
  name: v.string(),
  versions: v.array(
    v.strictObject({
      version: v.string(),
      checksum: v.string(),
      yanked: v.boolean(),
      features: v.record(v.string(), Texts),
    }),
  ),
});

const DependencySchema = v.object({
  version: v.string(),
  features: Texts,
  optional: v.boolean(),
  default_features: v.boolean(),
});

export const CogMetadataSchema = v.object({
  name: v.string(),
  version: v.string(),
  description: MaybeText,
  authors: Texts,
  license: MaybeText,
  repository: MaybeText,
  homepage: MaybeText,
  keywords: Texts,
  categories: Texts,
  readme: v.null(),
  dependencies: v.record(v.string(), DependencySchema),
  features: v.record(v.string(), Texts),
  artifacts: v.object({}),
  proofs: v.null(),
  cbgr_profiles: v.null(),
  signature: v.null(),
  ipfs_hash: MaybeText,
  /** Bare hex. */
  checksum: v.string(),
  /** Seconds since 1970. */
  published_at: Whole,
});

export const ReportSchema = v.object({
  package: v.string(),
  version: v.string(),
  vulnerabilities: v.array(
    v.object({
      id: v.string(),
      severity: v.picklist(["low", "medium", "high", "critical"]),
      title: v.string(),
      description: v.string(),
      patched_versions: Texts,
    }),
  ),
});

export type HitsQuery = v.InferOutput<typeof HitsQuerySchema>;
export type Hits = v.InferOutput<typeof HitsSchema>;
export type CogMetadata = v.InferOutput<typeof CogMetadataSchema>;
export type Versions = v.InferOutput<typeof VersionsSchema>;
export type Report = v.InferOutput<typeof ReportSchema>;
