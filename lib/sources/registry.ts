import { CogError } from "../base/errors/index.ts";
import type { LockedCog } from "../formats/lockfile/index.ts";
import type { CogIndex, Release, Want } from "../formats/protocol/index.ts";
import { satisfies } from "../resolver/index.ts";
import type { Candidates, Request, SourceTools } from "./model.ts";
import {
  isSameVersion,
  lastSeenSigner,
  listedCandidate,
  type RegistryQuery,
  storedCandidate,
} from "./registry-offer.ts";

export function registryCandidates(
  query: RegistryQuery,
  tools: SourceTools,
): Candidates | Promise<Candidates> {
  if (query.scope === "seen") {
    const pinned = { ...query, scope: "pinned" } as const;
    const [index, ...others] = query.pins.map((pin) => seenInPlaceOf(pin, tools));
    return index && others.every(Boolean)
      ? candidatesIn(index, pinned, tools)
      : registryCandidates(pinned, tools);
  }
  if (query.scope === "pinned") {
    const stored = query.pins.flatMap((pin) =>
      needsIndex(pin, tools) ? [] : (storedCandidate(pin, query, tools) ?? []),
    );
    if (stored.length === query.pins.length) return stored;
  }
  return listedCandidates(query, tools);
}

/** A pin is enough by itself once its archive is in the store and its signer has been checked. */
export function needsIndex(pin: LockedCog, tools: SourceTools): boolean {
  const { store, trust, offline } = tools.context;
  if (!pin.checksum || !store.read(pin.checksum)) return true;
  // The registry may since have attested the identity that the policy misses.
  const refusal = trust.judge(pin.name, pin.origin, lastSeenSigner(pin, tools)).refusal;
  return !offline && (!pin.history || refusal?.code === "unverified");
}

/** For a pin that the store lacks, the entry last seen, if that knows as much as the lock and the policy need. */
export function seenInPlaceOf(pin: LockedCog, tools: SourceTools): CogIndex | undefined {
  const { name, origin, checksum, history } = pin;
  const { context } = tools;
  if (origin.kind !== "registry" || !checksum || !history || context.store.read(checksum))
    return undefined;
  const index = context.registry(origin.url).cachedIndex(name);
  const suffices =
    index?.versions.some((release) => release.checksum === checksum) &&
    index.history.length > history.seq &&
    !context.trust.judge(name, origin, lastSeenSigner(pin, tools)).refusal;
  return suffices ? index : undefined;
}

/** What tells a registry which further entries will be needed. */
export function wantOf({ name, requirement, features, defaultFeatures }: Request): Want {
  return { name, req: requirement?.text ?? "*", features, defaultFeatures };
}

function listedCandidates(
  query: RegistryQuery,
  tools: SourceTools,
): Candidates | Promise<Candidates> {
  const { request, origin, pins, scope } = query;
  const want = scope === "pinned" ? { name: request.name } : wantOf(request);
  const index = tools.context
    .registry(origin.url)
    .indexWith(want, scope === "newest" ? [] : pins.map((pin) => pin.version));
  return index instanceof Promise
    ? index.then((found) => candidatesIn(found, query, tools))
    : candidatesIn(index, query, tools);
}

function candidatesIn(
  index: CogIndex | undefined,
  query: RegistryQuery,
  tools: SourceTools,
): Candidates {
  const { request, origin, pins, scope } = query;
  const isPinned = (release: Release): boolean => pins.some((pin) => isSameVersion(pin, release));
  const releases =
    index?.versions.filter((release) => scope !== "pinned" || isPinned(release)) ?? [];
  const candidates = index
    ? releases.map((release) => listedCandidate(index, release, query, tools))
    : [];
  for (const pin of scope === "newest" ? [] : pins) {
    if (releases.some((release) => isSameVersion(pin, release))) continue;
    const stored = storedCandidate(pin, query, tools);
    if (stored) candidates.push(stored);
    else if (!request.requirement || satisfies(pin.version, request.requirement))
      throw lostPin(pin, origin.url, tools);
  }
  return index || candidates.length > 0 ? candidates : undefined;
}

function lostPin({ name, version }: LockedCog, url: string, { context }: SourceTools): CogError {
  if (context.offline) {
    return new CogError(
      "offline",
      `\`${name} ${version}\` is not in the store, and the network is off`,
      {
        hint: "run the command once without `--offline` or `--frozen`",
      },
    );
  }
  return new CogError(
    "locked-version-gone",
    `\`${name} ${version}\` is locked, but ${url} does not list it`,
    {
      hint: `it may have been taken down; \`cog update ${name}\` chooses another version`,
    },
  );
}
