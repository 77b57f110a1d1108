import { setImmediate as pause } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import {
  type Advisory,
  affecting,
  lowestFix,
  parseAdvisory,
  type Severity,
  severityOf,
} from "../../../lib/formats/advisory/index.ts";
import { type NameKey, nameKey } from "../../../lib/formats/names.ts";
import type { Metadata } from "../../storage/index.ts";

const MAX_VERDICTS = 100_000;
const YIELD_AFTER_MS = 2;

type ByCog = ReadonlyMap<NameKey, readonly Advisory[]>;

interface Verdict {
  /** A request that began before a reload may still hold an older revision under the same id. */
  readonly advisory: Advisory;
  readonly affects: boolean;
}

/** An advisory as it applies to one version. */
export interface Finding {
  readonly advisory: Advisory;
  readonly rating: Severity["rating"];
  readonly fix: string | undefined;
}

/** The advisories by cog, cached for as long as the database confirms that none has changed. */
export class AdvisoryIndex {
  readonly #metadata: Metadata;
  readonly #verdicts = new LRUCache<string, Verdict>({
    maxSize: MAX_VERDICTS,
    sizeCalculation: () => 1,
  });
  #pausedAt = 0;
  #loaded: { readonly revision: number; readonly byCog: ByCog } | undefined;

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
  }

  /** The cog's advisories, except those that were withdrawn. */
  async about(name: string): Promise<readonly Advisory[]> {
    const revision = await this.#metadata.advisories.revision();
    if (this.#loaded?.revision !== revision) {
      this.#loaded = { revision, byCog: await this.#load() };
      this.#verdicts.clear();
    }
    const all = this.#loaded.byCog.get(nameKey(name)) ?? [];
    return all.filter(({ withdrawn }) => !withdrawn || Date.parse(withdrawn) > Date.now());
  }

  /** A hostile range can take milliseconds to match, so this caches and yields to other requests. */
  async affects(advisory: Advisory, name: string, version: string): Promise<boolean> {
    const key = `${advisory.id} ${name} ${version}`;
    const known = this.#verdicts.get(key);
    if (known?.advisory === advisory) return known.affects;
    if (performance.now() - this.#pausedAt > YIELD_AFTER_MS) {
      await pause();
      this.#pausedAt = performance.now();
    }
    const affects = affecting(advisory, nameKey(name), version).length > 0;
    this.#verdicts.set(key, { advisory, affects });
    return affects;
  }

  async #load(): Promise<ByCog> {
    const byCog = new Map<NameKey, Advisory[]>();
    for (const json of await this.#metadata.advisories.all()) {
      const advisory = parseAdvisory(JSON.parse(json));
      for (const cog of new Set(advisory.affected.map((entry) => entry.cog))) {
        const list = byCog.get(cog) ?? [];
        byCog.set(cog, list);
        list.push(advisory);
      }
    }
    return byCog;
  }
}

/** Tests one item after another. */
export async function filterAsync<Item>(
  items: readonly Item[],
  test: (item: Item) => Promise<boolean>,
): Promise<Item[]> {
  const passed: Item[] = [];
  for (const item of items) if (await test(item)) passed.push(item);
  return passed;
}

/** `version` is one that the advisory affects, if there is any. */
export async function findingOf(
  advisory: Advisory,
  name: string,
  version?: string,
): Promise<Finding> {
  const cog = nameKey(name);
  const entries = version
    ? affecting(advisory, cog, version)
    : advisory.affected.filter((entry) => entry.cog === cog);
  const scores = entries.flatMap((entry) => entry.scores);
  const { rating } = await severityOf(scores, advisory.rating);
  const fix = version ? lowestFix([advisory], cog, version) : undefined;
  return { advisory, rating, fix };
}
