// The API gate, which a client cannot be relied on to have run.

import { baselineOf, breakingRefusal } from "../../lib/public-api/compatibility/index.ts";
import { inContext } from "../../lib/base/errors/index.ts";
import { cogSubject } from "../../lib/formats/history/index.ts";
import type { CogInfo } from "../../lib/formats/manifest/index.ts";
import type { Storage } from "../storage/index.ts";
import { findBreaks } from "./api-jobs.ts";
import { apiFromSources, unlessOutdated } from "./stored-apis.ts";

export interface PublishPolicy {
  /** Refuse a breaking release even if its publisher gave a reason. */
  readonly forbidBreaking?: boolean | undefined;
}

/** Returns the version that `cog` was compared with, which the commit must find unchanged. */
export async function checkCompatibility(
  storage: Storage,
  { forbidBreaking }: PublishPolicy,
  { name, version, allowBreaking }: CogInfo,
  api: Uint8Array,
  signal: AbortSignal,
): Promise<string | undefined> {
  const versions = await storage.metadata.releases(name);
  const history = await storage.metadata.history(cogSubject(name));
  const baseline = baselineOf(version, { name, versions, history });
  if (baseline === undefined || (allowBreaking !== undefined && !forbidBreaking))
    return baseline?.version;
  const stored = await storage.metadata.releaseApi(name, baseline.version);
  if (stored && (await isCompatible(stored, api, signal))) return baseline.version;
  // An older reader may have made the stored one, so only the sources can refuse a release.
  const breaks = await findBreaks(await apiFromSources(storage, baseline, signal), api, signal);
  if (breaks.length === 0) return baseline.version;
  const refusal = breakingRefusal(baseline.version, breaks, { mayExcuse: !forbidBreaking });
  throw inContext(refusal, `the registry refuses \`${name} ${version}\``);
}

async function isCompatible(
  stored: Uint8Array,
  api: Uint8Array,
  signal: AbortSignal,
): Promise<boolean> {
  return (await unlessOutdated(findBreaks(stored, api, signal)))?.length === 0;
}
