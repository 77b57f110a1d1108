// Requests that go out before the solver asks, so that a deep graph costs no more round trips than a flat one.

import type { LockedCog } from "../formats/lockfile/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import type { Origin } from "../formats/origin.ts";
import type { Want } from "../formats/protocol/index.ts";
import type { WantedArchive } from "./downloads.ts";
import type { Candidate, Request, SourceTools } from "./model.ts";
import { needsIndex, seenInPlaceOf, wantOf } from "./registry.ts";
import type { Selector } from "./requests.ts";

/** A guess at how many cogs each of a manifest's dependencies brings. */
const COGS_A_DEPENDENCY = 4;

type Pins = ReadonlyMap<NameKey, readonly LockedCog[]>;

export class Prefetcher {
  readonly #tools: SourceTools;
  readonly #roots: readonly Request[];
  readonly #pins: Pins;
  #usablePins: readonly LockedCog[] | undefined;
  #isGuessing = false;

  /** `roots` are the requests of the user's own cogs. */
  constructor(tools: SourceTools, roots: readonly Request[], pins: Pins) {
    this.#tools = tools;
    this.#roots = roots;
    this.#pins = pins;
  }

  /** Whether the pins that the store lacks may all be switched off, and were all seen before. */
  get mayLackOnlyUnused(): boolean {
    const isLacking = ({ origin, checksum }: LockedCog): boolean =>
      origin.kind === "registry" && !(checksum && this.#tools.context.store.read(checksum));
    const lacksCertain = this.#roots.some(
      ({ name, optional, kind }) =>
        !optional && kind !== "dev" && this.#pins.get(nameKey(name))?.some(isLacking),
    );
    const lacking = lacksCertain ? [] : [...this.#pins.values()].flat().filter(isLacking);
    return lacking.length > 0 && lacking.every((pin) => seenInPlaceOf(pin, this.#tools));
  }

  /** Says that the archives behind the roots that `isWanted` picks will be needed. */
  archivesFor(isWanted: Selector): void {
    const { downloads, staging, context } = this.#tools;
    const roots = this.#roots.filter(isWanted);
    if (context.offline) return;
    if (this.#pins.size === 0) {
      this.#isGuessing = roots.length === this.#roots.length;
      // The threads can start while the index is on its way.
      return staging.expect(
        roots.filter(({ origin }) => origin.kind === "registry").length * COGS_A_DEPENDENCY,
      );
    }
    const needed = new Set(roots.map(({ name }) => nameKey(name)));
    for (const name of needed)
      for (const pin of this.#pins.get(name) ?? [])
        for (const next of pin.dependencies) needed.add(nameKey(next));
    downloads.start(
      this.#usable().flatMap(({ name, origin, checksum }) =>
        origin.kind === "registry" && checksum && needed.has(nameKey(name))
          ? { url: origin.url, checksum }
          : [],
      ),
    );
  }

  /** Starts on the archives of `offers`, whose `fetch` then waits for them. */
  archivesOf(candidates: readonly Candidate[]): Promise<void> {
    return this.#download(candidates.flatMap(({ archive }) => archive ?? []));
  }

  /** The index entries of those pins that the store does not settle. */
  async lockedEntries(): Promise<void> {
    const pins = this.#usable().filter((pin) => needsIndex(pin, this.#tools));
    await this.#prefetch(
      pins.map(({ name, origin }) => [origin, { name }]),
      false,
    );
  }

  /** The index entries of the roots, and all that those lead to. */
  async allEntries(): Promise<void> {
    const hasMoved = ({ name, origin }: Request): boolean =>
      this.#pins.get(nameKey(name))?.some((pin) => urlOf(pin.origin) !== urlOf(origin)) ?? false;
    const roots = this.#roots.filter((root) => !hasMoved(root) && !this.#isBlocked(root));
    await this.#prefetch(
      roots.map((root) => [root.origin, wantOf(root)]),
      this.#isGuessing,
    );
  }

  async #download(archives: readonly WantedArchive[], guess?: Promise<void>): Promise<void> {
    // The request leaves before the caller goes on with work that takes a while.
    if (this.#tools.downloads.start(archives, guess)) await new Promise(setImmediate);
  }

  async #prefetch(wants: readonly (readonly [Origin, Want])[], guess: boolean): Promise<void> {
    const urls = new Set(wants.flatMap(([origin]) => urlOf(origin) ?? []));
    await Promise.all(
      [...urls].map(async (url) => {
        const own = wants.flatMap(([origin, want]) => (urlOf(origin) === url ? want : []));
        if (guess) await this.#prefetchWithArchives(url, own);
        else await this.#tools.context.registry(url).prefetch(own, false);
      }),
    );
  }

  async #prefetchWithArchives(url: string, wants: readonly Want[]): Promise<void> {
    const { context, downloads } = this.#tools;
    const registry = context.registry(url);
    const entries = registry.prefetch(wants, true);
    // An empty store has none of the archives, so there is no need to learn their checksums first.
    const guess = context.store.isEmpty ? downloads.guess(url, wants) : undefined;
    const archives = (await entries).map((checksum) => ({ url, checksum }));
    await this.#download(archives, guess);
    if (archives.length > 0 && guess) await registry.parseReceived();
  }

  /** Pins of registries that the user's own manifests name, so that a lock alone causes no request. */
  #usable(): readonly LockedCog[] {
    const inUse = new Set(this.#roots.map(({ origin }) => urlOf(origin)));
    inUse.delete(undefined);
    return (this.#usablePins ??= [...this.#pins.values()]
      .flat()
      .filter((pin) => inUse.has(urlOf(pin.origin)) && !this.#isBlocked(pin)));
  }

  #isBlocked({ name, origin }: Pick<Request, "name" | "origin">): boolean {
    return this.#tools.context.trust.judge(name, origin).level === "blocked";
  }
}

function urlOf(origin: Origin): string | undefined {
  return origin.kind === "registry" ? origin.url : undefined;
}
