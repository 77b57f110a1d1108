// Requests that go out before the solver asks, so that a deep graph costs no more round trips than a flat one.

import { type LockedCog, pinsReached } from "../formats/lockfile/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import type { Origin } from "../formats/origin.ts";
import type { Downloads } from "./downloads.ts";
import type { Request, SourceTools } from "./model.ts";
import { cachedRelease, localRelease, wantOf } from "./registry.ts";
import type { Selector } from "./requests.ts";

/** A guess at how many cogs each of a manifest's dependencies brings. */
const COGS_PER_DEPENDENCY = 4;

export interface Prefetch {
  readonly tools: SourceTools;
  readonly downloads: Downloads;
  /** The requests of the user's own cogs. */
  readonly roots: readonly Request[];
  readonly pins: ReadonlyMap<NameKey, readonly LockedCog[]>;
  /** Picks the roots whose archives will be needed, if the lock stands. */
  readonly isNeeded: Selector | undefined;
}

/** Asks for the index entries and archives of the pins that this machine lacks. */
export async function prefetchLocked(prefetch: Prefetch): Promise<void> {
  const { tools, downloads, roots, pins, isNeeded } = prefetch;
  // Only of registries that the user's own manifests name, so that a lock alone causes no request.
  const inUse = new Set(roots.map(({ origin }) => urlOf(origin)));
  const locked = [...pins.values()].flat();
  const lacking = locked
    .filter((pin) => urlOf(pin.origin) && inUse.has(urlOf(pin.origin)))
    .filter((pin) => !localRelease(pin, tools) && !isBlocked(pin, tools));
  const direct = isNeeded ? roots.filter(isNeeded) : [];
  const names = new Set(direct.map(({ name }) => nameKey(name)));
  // The store never gets a disabled cog, so lacking one that was seen before is no reason to ask.
  const isCold = lacking.some((pin) => names.has(nameKey(pin.name)) || !cachedRelease(pin, tools));
  if (!isCold) return;
  const needed = new Set(pinsReached(locked, direct));
  void downloads.start(
    lacking
      .filter((pin) => needed.has(pin))
      .flatMap(({ origin, checksum }) =>
        origin.kind === "registry" && checksum ? { url: origin.url, checksum } : [],
      ),
  );
  await byRegistry(lacking, async (url, own) => {
    const registry = tools.context.registry(url);
    await registry.prefetch(
      own.map(({ name }) => ({ name })),
      false,
    );
    await Promise.allSettled(own.map(({ name }) => registry.index(name)));
  });
}

/** Asks for the index entries of the roots and all that those lead to and, with no lock, for the likely archives. */
export async function prefetchAll(prefetch: Prefetch): Promise<void> {
  const { tools, downloads, roots, pins, isNeeded } = prefetch;
  const { context, staging } = tools;
  const hasMoved = ({ name, origin }: Request): boolean =>
    pins.get(nameKey(name))?.some((pin) => urlOf(pin.origin) !== urlOf(origin)) ?? false;
  const usable = roots.filter((root) => !hasMoved(root) && !isBlocked(root, tools));
  const guesses =
    pins.size === 0 && !context.offline && isNeeded !== undefined && roots.every(isNeeded);
  await byRegistry(usable, async (url, own) => {
    const [registry, wants] = [context.registry(url), own.map(wantOf)];
    const likely = registry.prefetch(wants, guesses);
    // The threads can start while the index is on its way.
    if (guesses) staging.expect(wants.length * COGS_PER_DEPENDENCY);
    // An empty store has none of the archives, so there is no need to learn their checksums first.
    const guess = guesses && context.store.isEmpty ? downloads.guess(url, wants) : undefined;
    const archives = (await likely).map((checksum) => ({ url, checksum }));
    await downloads.start(archives, guess);
    if (archives.length > 0 && guess) await registry.parseReceived();
  });
}

async function byRegistry<Item extends { readonly origin: Origin }>(
  items: readonly Item[],
  work: (url: string, own: Item[]) => Promise<void>,
): Promise<void> {
  const urls = new Set(items.flatMap(({ origin }) => urlOf(origin) ?? []));
  await Promise.all(
    [...urls].map((url) =>
      work(
        url,
        items.filter(({ origin }) => urlOf(origin) === url),
      ),
    ),
  );
}

function isBlocked(
  { name, origin }: Pick<Request, "name" | "origin">,
  { context }: SourceTools,
): boolean {
  return context.trust.judge(name, origin).level === "blocked";
}

function urlOf(origin: Origin): string | undefined {
  return origin.kind === "registry" ? origin.url : undefined;
}
