import { CogError } from "../errors/index.ts";
import type { LockedCog } from "../lockfile/index.ts";
import type { CogIndex, Release, Want } from "../protocol/index.ts";
import { satisfies } from "../resolver/index.ts";
import type { Offers, Request, SourceTools } from "./model.ts";
import {
  isSameVersion,
  lastSeenSigner,
  listedOffer,
  type RegistryQuery,
  storedOffer,
} from "./registry-offer.ts";

export function registryOffers(query: RegistryQuery, tools: SourceTools): Offers | Promise<Offers> {
  if (query.scope === "seen") {
    const pinned = { ...query, scope: "pinned" } as const;
    const [index, ...others] = query.pins.map((pin) => seenInPlaceOf(pin, tools));
    return index && others.every(Boolean)
      ? offersIn(index, pinned, tools)
      : registryOffers(pinned, tools);
  }
  if (query.scope === "pinned") {
    const stored = query.pins.flatMap((pin) =>
      needsIndex(pin, tools) ? [] : (storedOffer(pin, query, tools) ?? []),
    );
    if (stored.length === query.pins.length) return stored;
  }
  return listedOffers(query, tools);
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

function listedOffers(query: RegistryQuery, tools: SourceTools): Offers | Promise<Offers> {
  const { request, origin, pins, scope } = query;
  const want = scope === "pinned" ? { name: request.name } : wantOf(request);
  const index = tools.context
    .registry(origin.url)
    .indexWith(want, scope === "newest" ? [] : pins.map((pin) => pin.version));
  return index instanceof Promise
    ? index.then((found) => offersIn(found, query, tools))
    : offersIn(index, query, tools);
}

function offersIn(index: CogIndex | undefined, query: RegistryQuery, tools: SourceTools): Offers {
  const { request, origin, pins, scope } = query;
  const isPinned = (release: Release): boolean => pins.some((pin) => isSameVersion(pin, release));
  const releases =
    index?.versions.filter((release) => scope !== "pinned" || isPinned(release)) ?? [];
  const offers = index ? releases.map((release) => listedOffer(index, release, query, tools)) : [];
  for (const pin of scope === "newest" ? [] : pins) {
    if (releases.some((release) => isSameVersion(pin, release))) continue;
    const stored = storedOffer(pin, query, tools);
    if (stored) offers.push(stored);
    else if (!request.requirement || satisfies(pin.version, request.requirement))
      throw lostPin(pin, origin.url, tools);
  }
  return index || offers.length > 0 ? offers : undefined;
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
