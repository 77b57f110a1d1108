import {
  type Advisory,
  affecting,
  lowestFix,
  parseAdvisory,
  type Severity,
  severityOf,
} from "../../../lib/advisory/index.ts";
import { type NameKey, nameKey } from "../../../lib/names/index.ts";
import type { Metadata } from "../../storage/index.ts";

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

export function affects(advisory: Advisory, name: string, version: string): boolean {
  return affecting(advisory, nameKey(name), version).length > 0;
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
  return { advisory, rating, fix: version && lowestFix([advisory], cog, version) };
}
