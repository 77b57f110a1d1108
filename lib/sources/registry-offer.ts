// A release as an offer: from the store where the lock suffices, otherwise from the index.

import { CogError, inContext } from "../base/errors/index.ts";
import { isDisowned } from "../formats/history/index.ts";
import type { LockedCog, Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { OriginOf } from "../formats/origin.ts";
import {
  type CogIndex,
  type Release,
  type ReleaseFacts,
  releaseMismatch,
} from "../formats/protocol/index.ts";
import { compareVersions, satisfies } from "../resolver/index.ts";
import type { StoreEntry, Summary } from "../store/index.ts";
import { excerpt } from "../base/text/index.ts";
import type { Signer } from "./trust/index.ts";
import type { Candidate, Query, SourceTools } from "./model.ts";
import { checkAgainstPin, pinRelease, signerOf } from "./registry-pin.ts";

export type RegistryQuery = Query<OriginOf<"registry">>;

export function isSameVersion(left: { version: string }, right: { version: string }): boolean {
  return compareVersions(left.version, right.version) === 0;
}

/** Who vouches for `pin`, by what its registry last told this machine. */
export function lastSeenSigner(pin: Pin, { context }: SourceTools): Signer {
  const isJudged = context.trust.rules.length > 0 && pin.origin.kind === "registry";
  return signerOf(
    pin,
    isJudged ? context.registry(pin.origin.url).cachedIndex(pin.name) : undefined,
  );
}

export function storedCandidate(
  pin: LockedCog,
  { origin }: RegistryQuery,
  tools: SourceTools,
): Candidate | undefined {
  const { store, trust } = tools.context;
  const entry = pin.checksum && store.read(pin.checksum);
  const release = entry?.record.release;
  if (!entry || !release) return undefined;
  checkAgainstPin(pin, entry.record.name, release);
  const admitted = (): Pin => {
    trust.admit(
      pin.name,
      origin,
      lastSeenSigner({ ...pin, signer: release.signer, content: release.content }, tools),
    );
    const yanked = tools.context.registry(origin.url).knownYank(pin.name, pin.version);
    if (yanked) warnOfYank(pin.name, yanked, tools);
    return pin;
  };
  return candidateOf(entry.record.name, release, origin, tools, { pin: admitted });
}

export function listedCandidate(
  index: CogIndex,
  release: Release,
  query: RegistryQuery,
  tools: SourceTools,
): Candidate {
  const { context, staging, downloads } = tools;
  const { origin, pins, scope } = query;
  const isLocked = pins.some((pin) => isSameVersion(pin, release));
  const isKept = isLocked && scope !== "newest";
  const choice = { index, release, origin, pins, isUpdate: scope === "newest" };
  return candidateOf(index.name, release, origin, tools, {
    excluded: isKept ? undefined : exclusion(index, release, isLocked, tools),
    async fetch() {
      try {
        const stage = (bytes: Uint8Array | AsyncIterable<Uint8Array>): Promise<StoreEntry> =>
          staging.addArchive(bytes, release.checksum);
        const record =
          (await downloads.take(release.checksum)) ??
          (await context.registry(origin.url).archive(release, stage)).record;
        checkAgainstIndex(record, index, release);
      } catch (error) {
        const hint = `nothing was changed; if this persists, tell the operator of ${origin.url}`;
        throw inContext(error, `cannot install \`${index.name} ${release.version}\``, hint);
      }
    },
    refusal() {
      try {
        pinRelease(choice, { trust: context.trust, reporter: { warn() {} } });
        return undefined;
      } catch (error) {
        if (error instanceof CogError) return error;
        throw error;
      }
    },
    pin() {
      const pin = pinRelease(choice, context);
      const entry = context.store.read(release.checksum);
      if (entry) checkAgainstIndex(entry.record, index, release);
      if (release.yanked) warnOfYank(index.name, release, tools);
      if (!isLocked) warnOfBreaks(index, release, query, tools);
      if (!isKept) tellOfFresherRelease(index, release, query, tools);
      return pin;
    },
  });
}

/** Why a release may not be newly chosen. */
function exclusion(
  index: CogIndex,
  release: Release,
  isLocked: boolean,
  { context, age }: SourceTools,
): string | undefined {
  if (release.yanked) return yankOf(release);
  if (isDisowned(index, release)) return "was signed by a key that is revoked";
  if (context.offline && !context.store.read(release.checksum))
    return "is not in the store, and the network is off";
  return isLocked ? undefined : age.tooFresh(index.name, release.time);
}

/** Gives the reason of the chosen release, and of each that an update skips on the way to it. */
function warnOfBreaks(
  { name, versions }: CogIndex,
  chosen: Release,
  { pins: [old] }: RegistryQuery,
  { context }: SourceTools,
): void {
  for (const release of versions) {
    if (release.breaking === undefined) continue;
    const isCrossed =
      old &&
      compareVersions(old.version, release.version) < 0 &&
      compareVersions(release.version, chosen.version) < 0;
    if (release === chosen || isCrossed)
      context.reporter.warn(
        `\`${name} ${release.version}\` breaks its API on purpose: ${excerpt(release.breaking, 500)}`,
      );
  }
}

function warnOfYank(name: string, release: Release, { context }: SourceTools): void {
  context.reporter.warn(
    `\`${name} ${release.version}\` ${yankOf(release)}; it stays because it is locked, and \`cog update ${name}\` moves on`,
  );
}

function yankOf({ yankReason }: Release): string {
  return `is yanked${yankReason ? ` (${excerpt(yankReason, 200)})` : ""}`;
}

function tellOfFresherRelease(
  { name, versions }: CogIndex,
  chosen: Release,
  { request }: RegistryQuery,
  { context, age }: SourceTools,
): void {
  const fresher = versions.findLast(
    ({ version, time, yanked }) =>
      age.tooFresh(name, time) &&
      !yanked &&
      compareVersions(version, chosen.version) > 0 &&
      (!request.requirement || satisfies(version, request.requirement)),
  );
  if (fresher)
    context.reporter.status(
      "Holding",
      `${name} at ${chosen.version}: ${fresher.version} ${age.tooFresh(name, fresher.time)}`,
    );
}

function candidateOf(
  name: string,
  release: ReleaseFacts,
  origin: OriginOf<"registry">,
  { context, requests }: SourceTools,
  { pin, refusal, fetch, excluded }: Pick<Candidate, "pin" | "refusal" | "fetch" | "excluded">,
): Candidate {
  // Most versions of a cog are never looked at, so their dependencies are worked out on demand.
  let needs: Pick<Candidate, "dependencies" | "features"> | undefined;
  const load = (): NonNullable<typeof needs> =>
    (needs ??= requests.ofRelease(name, release, origin.url));
  return {
    name,
    origin,
    pin,
    refusal,
    excluded,
    version: release.version,
    archive: { url: origin.url, checksum: release.checksum, size: release.size },
    verification: release.verification,
    get dependencies() {
      return load().dependencies;
    },
    get features() {
      return load().features;
    },
    get fetch() {
      return context.store.read(release.checksum) ? undefined : fetch;
    },
    get folder() {
      return context.store.treeFolder(release.checksum);
    },
  };
}

function checkAgainstIndex(record: Summary, index: CogIndex, release: Release): void {
  const fact =
    nameKey(record.name) === nameKey(index.name) && record.release
      ? releaseMismatch(record.release, release)
      : "name";
  if (fact === undefined) return;
  throw new CogError(
    "index-mismatch",
    `the index and the signed archive of \`${index.name} ${release.version}\` disagree on its ${fact}`,
    {
      hint: "the registry's data is damaged or was tampered with; tell its operator",
    },
  );
}
