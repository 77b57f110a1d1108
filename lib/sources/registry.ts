import { CogError, inContext } from "../errors/index.ts";
import type { LockedCog } from "../lockfile/index.ts";
import { nameKey } from "../names/index.ts";
import type { OriginOf } from "../origin/index.ts";
import {
  type CogIndex,
  type Release,
  type ReleaseFacts,
  releaseMismatch,
} from "../protocol/index.ts";
import { compareVersions, satisfies } from "../resolver/index.ts";
import type { StoreEntry } from "../store/index.ts";
import { excerpt } from "../text/index.ts";
import type { Offer, Offers, Query, SourceTools } from "./model.ts";
import { checkAgainstPin, pinRelease } from "./registry-pin.ts";

type RegistryQuery = Query<OriginOf<"registry">>;

export function registryOffers(query: RegistryQuery, tools: SourceTools): Offers | Promise<Offers> {
  if (query.scope === "pinned") {
    const stored = query.pins.flatMap((pin) =>
      needsIndex(pin, tools) ? [] : (storedOffer(pin, query, tools) ?? []),
    );
    if (stored.length === query.pins.length) return stored;
  }
  return listedOffers(query, tools);
}

/** A pin is enough by itself once its archive is in the store and its signer has been checked. */
export function needsIndex({ checksum, history }: LockedCog, { context }: SourceTools): boolean {
  return !checksum || !context.store.read(checksum) || (!history && !context.offline);
}

async function listedOffers(query: RegistryQuery, tools: SourceTools): Promise<Offers> {
  const { request, origin, pins, scope } = query;
  const index = await tools.context.registry(origin.url).index(request.name);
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

function storedOffer(
  pin: LockedCog,
  { origin }: RegistryQuery,
  tools: SourceTools,
): Offer | undefined {
  const entry = pin.checksum && tools.context.store.read(pin.checksum);
  const release = entry?.record.release;
  if (!entry || !release) return undefined;
  checkAgainstPin(pin, entry.record.name, release);
  return offerOf(entry.record.name, release, origin, tools, { pin: () => pin });
}

function listedOffer(
  index: CogIndex,
  release: Release,
  query: RegistryQuery,
  tools: SourceTools,
): Offer {
  const { context, staging } = tools;
  const { origin, pins, scope } = query;
  const label = `${index.name} ${release.version}`;
  const isKept = scope !== "newest" && pins.some((pin) => isSameVersion(pin, release));
  const stored = (): StoreEntry | undefined => context.store.read(release.checksum);
  const yank =
    release.yanked &&
    `is yanked${release.yankReason ? ` (${excerpt(release.yankReason, 200)})` : ""}`;
  const outOfReach =
    context.offline && !isKept && !stored() && "is not in the store, and the network is off";
  const fetch = async (): Promise<void> => {
    try {
      const client = context.registry(origin.url);
      checkAgainstIndex(
        await client.archive(release, (bytes) => staging.addArchive(bytes, release.checksum)),
        index,
        release,
      );
    } catch (error) {
      throw inContext(
        error,
        `cannot install \`${label}\``,
        `nothing was changed; if this persists, tell the operator of ${origin.url}`,
      );
    }
  };
  return offerOf(index.name, release, origin, tools, {
    excluded: (!isKept && yank) || outOfReach || undefined,
    fetch,
    pin() {
      if (yank)
        context.reporter.warn(
          `\`${label}\` ${yank}; it stays because it is locked, and \`cog update ${index.name}\` moves on`,
        );
      const pin = pinRelease(index, release, origin, pins, context.reporter);
      const entry = stored();
      if (entry) checkAgainstIndex(entry, index, release);
      return pin;
    },
  });
}

function offerOf(
  name: string,
  release: ReleaseFacts,
  origin: OriginOf<"registry">,
  { context, requests }: SourceTools,
  { pin, fetch, excluded }: Pick<Offer, "pin" | "fetch" | "excluded">,
): Offer {
  // Most versions of a cog are never looked at, so their dependencies are worked out on demand.
  let needs: Pick<Offer, "dependencies" | "features"> | undefined;
  const load = (): NonNullable<typeof needs> =>
    (needs ??= requests.ofRelease(name, release, origin.url));
  return {
    name,
    origin,
    pin,
    excluded,
    version: release.version,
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

function checkAgainstIndex({ record }: StoreEntry, index: CogIndex, release: Release): void {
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

function isSameVersion(left: { version: string }, right: { version: string }): boolean {
  return compareVersions(left.version, right.version) === 0;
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
