// What the pages show, gathered from storage.

import type { Advisory } from "../../../lib/formats/advisory/index.ts";
import { checkName, nameKey } from "../../../lib/formats/names.ts";
import type { CogIndex, Release, ReleaseDetails } from "../../../lib/formats/protocol/index.ts";
import { checkVersion, isPrerelease, withoutBuild } from "../../../lib/resolver/index.ts";
import { unknownVersion } from "../../domain/cogs.ts";
import { refuseTakenDown } from "../../domain/takedowns.ts";
import type { Reads } from "../../reads/index.ts";
import {
  latestAmong,
  type Matches,
  type Metadata,
  type ReleaseDocs,
  type Storage,
} from "../../storage/index.ts";
import { AdvisoryIndex } from "./advisories.ts";
import { Apis } from "./apis.ts";
import { Archives } from "./archives.ts";

const FIRST_DEPENDENTS = { offset: 0, limit: 8 };

interface FoundRelease {
  readonly index: CogIndex;
  readonly release: Release;
}

/** What every page of a cog has at its top. */
export interface CogFacts extends FoundRelease {
  readonly latest: Release;
  readonly details: ReleaseDetails;
  readonly docs: ReleaseDocs;
  /** The advisories about any version of the cog. */
  readonly advisories: readonly Advisory[];
  /** The first few dependents. */
  readonly dependents: Matches;
}

export class SiteContent {
  readonly metadata: Metadata;
  readonly archives: Archives;
  readonly apis: Apis;
  readonly advisories: AdvisoryIndex;
  readonly #reads: Reads;

  constructor(storage: Storage, reads: Reads) {
    this.metadata = storage.metadata;
    this.archives = new Archives(storage);
    this.apis = new Apis(storage);
    this.advisories = new AdvisoryIndex(storage.metadata);
    this.#reads = reads;
  }

  /** Without a version, the latest. */
  async release(spelling: string, version?: string): Promise<FoundRelease> {
    const { index } = await this.#reads.indexes.one(nameKey(checkName(spelling)));
    const wanted = version && withoutBuild(checkVersion(version));
    const release = wanted
      ? index.versions.find((one) => withoutBuild(one.version) === wanted)
      : latestOf(index.versions);
    if (release) return { index, release };
    if (wanted) refuseTakenDown(await this.metadata.moderation.versionTakedown(index.name, wanted));
    throw unknownVersion(index.name, wanted || "left");
  }

  async cog(spelling: string, version?: string): Promise<CogFacts> {
    const { index, release } = await this.release(spelling, version);
    const { name } = index;
    const [details, docs, advisories, dependents] = await Promise.all([
      this.metadata.details(name, release.version),
      this.archives.docs(name, release),
      this.advisories.about(name),
      this.metadata.listings.cogs({ dependency: name }, FIRST_DEPENDENTS),
    ]);
    if (details === undefined) throw unknownVersion(name, release.version);
    const latest = latestOf(index.versions) ?? release;
    return { index, release, latest, details, docs, advisories, dependents };
  }
}

/** What a release is compared with: the one below it, and for a full release the full one below it. */
export function previousOf({ index, release }: FoundRelease): Release | undefined {
  const lower = index.versions.slice(0, index.versions.indexOf(release));
  const full = lower.findLast(({ version }) => !isPrerelease(version));
  return (isPrerelease(release.version) ? undefined : full) ?? lower.at(-1);
}

/** A pre-release only if there is no other, and a yanked one only if all are. */
function latestOf(versions: readonly Release[]): Release | undefined {
  const latest = latestAmong(
    versions.filter(({ yanked }) => !yanked).map(({ version }) => version),
  );
  return versions.find(({ version }) => version === latest) ?? versions.at(-1);
}
