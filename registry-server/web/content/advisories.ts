import { setImmediate as pause } from "node:timers/promises";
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

const MOST_VERDICTS = 100_000;
const TURN_MS = 2;

type ByCog = ReadonlyMap<NameKey, readonly Advisory[]>;

/** An advisory as it bears on one version. */
export interface Finding {
  readonly advisory: Advisory;
  readonly rating: Severity["rating"];
  readonly fix: string | undefined;
}

/** The advisories by cog, kept for as long as the database confirms that none has changed. */
export class AdvisoryIndex {
  readonly #metadata: Metadata;
  #verdicts = new WeakMap<Advisory, Map<string, boolean>>();
  #verdictCount = 0;
  #pausedAt = 0;
  #kept: { readonly revision: number; readonly byCog: ByCog } | undefined;

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
  }

  /** Without those that were withdrawn. */
  async about(name: string): Promise<readonly Advisory[]> {
    const revision = await this.#metadata.advisories.revision();
    if (this.#kept?.revision !== revision) this.#kept = { revision, byCog: await this.#load() };
    const all = this.#kept.byCog.get(nameKey(name)) ?? [];
    return all.filter(({ withdrawn }) => !withdrawn || Date.parse(withdrawn) > Date.now());
  }

  /** A publisher can make one verdict take milliseconds, so they are kept, and others get turns. */
  async affects(advisory: Advisory, name: string, version: string): Promise<boolean> {
    const key = `${name} ${version}`;
    const known = this.#verdicts.get(advisory)?.get(key);
    if (known !== undefined) return known;
    if (performance.now() - this.#pausedAt > TURN_MS) {
      await pause();
      this.#pausedAt = performance.now();
    }
    const verdict = affecting(advisory, nameKey(name), version).length > 0;
    if (++this.#verdictCount % MOST_VERDICTS === 0) this.#verdicts = new WeakMap();
    const verdicts = this.#verdicts.get(advisory) ?? new Map<string, boolean>();
    this.#verdicts.set(advisory, verdicts.set(key, verdict));
    return verdict;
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
export async function those<Item>(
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
