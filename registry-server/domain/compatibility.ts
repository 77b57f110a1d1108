// The API gate, which a client cannot be relied on to have run.

import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { type Api, formatApi, parseApi } from "../../lib/api/index.ts";
import {
  apiOfArchive,
  baselineOf,
  breakingRefusal,
  breaksBetween,
} from "../../lib/compatibility/index.ts";
import { CogError, inContext } from "../../lib/errors/index.ts";
import type { CogInfo } from "../../lib/manifest/index.ts";
import type { Release } from "../../lib/protocol/index.ts";
import type { Metadata, Storage } from "../storage/index.ts";

export interface PublishPolicy {
  /** Refuse a breaking release even if its publisher gave a reason. */
  readonly forbidBreaking?: boolean | undefined;
}

export function compressApi(api: Api): Promise<Buffer> {
  return promisify(gzip)(formatApi(api));
}

/** The API that was read from a release's sources at its upload, if it is in today's format. */
export async function storedApi(
  metadata: Metadata,
  name: string,
  version: string,
): Promise<Api | undefined> {
  const compressed = await metadata.releaseApi(name, version);
  try {
    return compressed && parseApi((await promisify(gunzip)(compressed)).toString());
  } catch (error) {
    if (error instanceof CogError) return undefined;
    throw error;
  }
}

/** Answers the version that `cog` was held against, which the commit must find unchanged. */
export async function checkCompatibility(
  { metadata, blobs }: Storage,
  { forbidBreaking }: PublishPolicy,
  { name, version, allowBreaking }: CogInfo,
  api: Api,
): Promise<string | undefined> {
  const baseline = baselineOf(version, await metadata.releases(name));
  if (baseline === undefined || (allowBreaking !== undefined && !forbidBreaking))
    return baseline?.version;
  const stored = await storedApi(metadata, name, baseline.version);
  if (stored && breaksBetween(stored, api).length === 0) return baseline.version;
  // An older reader may have made the stored one, so only the sources can refuse a release.
  const breaks = breaksBetween(await apiFromSources(blobs, baseline), api);
  if (breaks.length === 0) return baseline.version;
  const refusal = breakingRefusal(baseline.version, breaks, { mayExcuse: !forbidBreaking });
  throw inContext(refusal, `the registry refuses \`${name} ${version}\``);
}

async function apiFromSources(blobs: Storage["blobs"], { checksum, size }: Release): Promise<Api> {
  const bytes = await blobs.read(checksum, { start: 0, end: size - 1 });
  return (await apiOfArchive(bytes, checksum)).api;
}
