// Cogs as the `verum` command sees them.

import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { VERIFICATION_LEVELS } from "../../lib/formats/manifest/index.ts";
import { isToolchainCog } from "../../lib/formats/names.ts";
import {
  type CogIndex,
  CogIndexSchema,
  parseMessage,
  type Release,
  SearchQuerySchema,
} from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import { digestHex, sha256Hex } from "../../lib/formats/signing/index.ts";
import { readIndex, UnknownCog, unknownVersion } from "../domain/cogs.ts";
import { totalOf } from "../domain/downloads.ts";
import { search } from "../domain/search.ts";
import { refuseTakenDown } from "../domain/takedowns.ts";
import { latestAmong, type Storage } from "../storage/index.ts";
import type { CogMetadata, Hits, HitsQuery, Versions } from "./shapes.ts";

/** `verum search` words its mark as "formally verified". */
const VERIFIED = new Set(VERIFICATION_LEVELS.slice(VERIFICATION_LEVELS.indexOf("formal")));

/** The most that the client takes of a cog's versions. */
const INDEX_LIMITS = { versions: 1024, bytes: 1024 * 1024 } as const;
/** The version that every new manifest asks for. No archive goes with it. */
const BUILT_IN = { version: "0.1.0", checksum: sha256Hex(""), yanked: false, features: {} };

export async function findCogs({ metadata }: Storage, { q, limit }: HitsQuery): Promise<Hits> {
  const query = parseMessage(SearchQuerySchema, { q });
  const page = await search(metadata, { ...query, limit: Math.min(limit, LIMITS.searchPageSize) });
  const hits: Hits = [];
  for (const { name, version, description = null } of page.cogs) {
    const release = releaseIn(await metadata.releases(name), version);
    const verified = release !== undefined && VERIFIED.has(release.verification);
    const downloads = totalOf(await metadata.downloads.ofCog(name));
    // The client requires the last field, which the registry does not know.
    hits.push({ name, version, description, verified, downloads, cbgr_optimized: false });
  }
  return hits;
}

/** The highest that is not yanked; a pre-release only if there is nothing else. */
export async function latestVersion(storage: Storage, spelling: string): Promise<string> {
  const { name, versions } = await indexOf(storage, spelling);
  const usable = versions.filter(({ yanked }) => !yanked).map(({ version }) => version);
  const latest = latestAmong(usable);
  if (latest === undefined) throw unknownVersion(name, "that is not yanked");
  return latest;
}

/** `verum deps update` asks for `stdlib` too, and stops at any failure. Past its limits it gets the newest versions. */
export async function listVersions(storage: Storage, name: string): Promise<Versions> {
  if (isToolchainCog(name)) return { name, versions: [BUILT_IN] };
  const all = (await indexOf(storage, name)).versions;
  const versions: Versions["versions"] = [];
  let bytes = JSON.stringify({ name, versions }).length;
  for (const release of all.slice(-INDEX_LIMITS.versions).reverse()) {
    const { version, checksum, yanked } = release;
    const entry = { version, checksum: digestHex(checksum), yanked, features: featuresOf(release) };
    if ((bytes += Buffer.byteLength(JSON.stringify(entry)) + 1) > INDEX_LIMITS.bytes) break;
    versions.unshift(entry);
  }
  if (versions.length === 0) throw unknownVersion(name, "that can be listed");
  return { name, versions };
}

export async function findRelease(
  storage: Storage,
  spelling: string,
  version: string,
): Promise<Release & { name: string }> {
  const { name, versions } = await indexOf(storage, spelling);
  const release = releaseIn(versions, checkVersion(version));
  if (release) return { ...release, name };
  refuseTakenDown(await storage.metadata.moderation.versionTakedown(name, version));
  throw unknownVersion(name, version);
}

export async function describeCog(
  storage: Storage,
  spelling: string,
  wanted: string,
): Promise<CogMetadata> {
  const release = await findRelease(storage, spelling, wanted);
  const { name, version } = release;
  const details = await storage.metadata.details(name, version);
  return {
    name,
    version,
    description: details?.description ?? null,
    authors: [],
    license: details?.license ?? null,
    repository: details?.repository ?? null,
    homepage: details?.homepage ?? null,
    keywords: [...(details?.keywords ?? [])],
    categories: [],
    readme: null,
    dependencies: dependenciesOf(release),
    features: featuresOf(release),
    artifacts: {},
    proofs: null,
    cbgr_profiles: null,
    // The client checks a signature in a scheme of its own, and would refuse the publisher's.
    signature: null,
    ipfs_hash: release.cid ?? null,
    checksum: digestHex(release.checksum),
    published_at: Math.floor(Date.parse(release.time) / 1000),
  };
}

function featuresOf({ features }: Release): CogMetadata["features"] {
  return Object.fromEntries(Object.entries(features).map(([key, on]) => [key, [...on]]));
}

function dependenciesOf({ dependencies }: Release): CogMetadata["dependencies"] {
  const needed = dependencies.filter(({ kind }) => kind !== "build");
  const foreign = needed.find(({ registry }) => registry !== undefined);
  if (foreign) {
    // The shape has no place for a registry, so the client would take a cog of the same name from this one.
    throw new CogError("foreign-dependency", `it needs \`${foreign.name}\` of another registry`, {
      hint: "install it with `cog`",
    });
  }
  return Object.fromEntries(
    needed.map(({ name, req, features = [], optional = false, defaultFeatures = true }) => [
      name,
      { version: req, features: [...features], optional, default_features: defaultFeatures },
    ]),
  );
}

/** The client files a cog under the name and version that it asked for, and the compiler then takes no other spelling. */
async function indexOf({ metadata, upstream }: Storage, name: string): Promise<CogIndex> {
  const mirrored = await upstream?.index(name);
  const index = mirrored
    ? parseMessage(CogIndexSchema, JSON.parse(mirrored))
    : await readIndex(metadata, name);
  if (index.name !== name) throw new UnknownCog(name, index.name);
  return index;
}

function releaseIn(releases: readonly Release[], version: string): Release | undefined {
  return releases.find((release) => release.version === version);
}
