// The versions that a registry has of a cog.

import { CogError } from "../base/errors/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import { nameKey } from "../formats/names.ts";
import type { CogIndex, Release, ReleaseFacts, Want } from "../formats/protocol/index.ts";
import { compareVersions, satisfies } from "../resolver/index.ts";
import { whyUnavailable } from "./availability.ts";
import type { Candidate, Candidates, RegistryCandidate, Request, SourceTools } from "./model.ts";

type RegistryQuery = RegistryCandidate["query"];

interface NamedRelease {
  readonly name: string;
  readonly release: ReleaseFacts;
}

/** Returns at once, with no request, where this machine knows all that `query` asks for. */
export function registryCandidates(
  query: RegistryQuery,
  tools: SourceTools,
): Candidates | Promise<Candidates> {
  const { request, origin, pins, scope } = query;
  if (scope === "pinned") {
    const known = pins.flatMap(
      (pin) => localRelease(pin, tools) ?? cachedRelease(pin, tools) ?? [],
    );
    if (known.length === pins.length) return known.map((found) => candidateOf(found, query, tools));
  }
  const want = scope === "pinned" ? { name: request.name } : wantOf(request);
  const index = tools.context
    .registry(origin.url)
    .indexWith(want, scope === "newest" ? [] : pins.map((pin) => pin.version));
  return index instanceof Promise
    ? index.then((found) => candidatesIn(found, query, tools))
    : candidatesIn(index, query, tools);
}

/** The signed facts of the pin's archive, if the store or the vendor folder has it. */
export function localRelease(pin: Pin, { staging }: SourceTools): NamedRelease | undefined {
  const { name = "", release } = (pin.checksum && staging.read(pin.checksum)?.record) ?? {};
  const isPinned = release && nameKey(name) === nameKey(pin.name) && isSameVersion(pin, release);
  return isPinned ? { name, release } : undefined;
}

/** The pin's release in the index entry that this machine last saw. */
export function cachedRelease(pin: Pin, { context }: SourceTools): NamedRelease | undefined {
  if (pin.origin.kind !== "registry") return undefined;
  const index = context.indexCache(pin.origin.url).read(nameKey(pin.name))?.index;
  const release = index?.versions.find(({ checksum }) => checksum === pin.checksum);
  return index && release && isSameVersion(pin, release)
    ? { name: index.name, release }
    : undefined;
}

export function isRegistryCandidate(candidate: Candidate): candidate is RegistryCandidate {
  return candidate.origin.kind === "registry";
}

export function isSameVersion(left: { version: string }, right: { version: string }): boolean {
  return left.version === right.version || compareVersions(left.version, right.version) === 0;
}

/** What tells a registry which further entries will be needed. */
export function wantOf({ name, requirement, features, defaultFeatures }: Request): Want {
  return { name, req: requirement?.text ?? "*", features, defaultFeatures };
}

export function lostPin({ name, version }: Pin, url: string, offline: boolean): CogError {
  const cog = `\`${name} ${version}\``;
  return offline
    ? new CogError("offline", `${cog} is not in the store, and the network is off`, {
        hint: "run the command once without `--offline` or `--frozen`",
      })
    : new CogError("locked-version-gone", `${cog} is locked, but ${url} does not list it`, {
        hint: `it may have been taken down; \`cog update ${name}\` chooses another version`,
      });
}

function candidatesIn(
  index: CogIndex | undefined,
  query: RegistryQuery,
  tools: SourceTools,
): Candidates {
  const { request, origin, pins, scope } = query;
  const candidates: Candidate[] = [];
  for (const release of index?.versions ?? []) {
    const isLocked = pins.some((pin) => isSameVersion(pin, release));
    if (!index || (scope === "pinned" && !isLocked)) continue;
    const isKept = isLocked && scope !== "newest";
    const excluded = isKept ? undefined : exclusion(index, release, query, tools);
    candidates.push(candidateOf({ name: index.name, release }, query, tools, excluded));
  }
  for (const pin of scope === "newest" ? [] : pins) {
    if (candidates.some((candidate) => isSameVersion(pin, candidate))) continue;
    const local = localRelease(pin, tools);
    if (local) candidates.push(candidateOf(local, query, tools));
    else if (!request.requirement || satisfies(pin.version, request.requirement))
      throw lostPin(pin, origin.url, tools.context.offline);
  }
  return index || candidates.length > 0 ? candidates : undefined;
}

/** Why this resolution may not choose a release anew. */
function exclusion(
  index: CogIndex,
  release: Release,
  { pins, precise }: RegistryQuery,
  { context, staging, age }: SourceTools,
): string | undefined {
  const isPrecise = precise !== undefined && isSameVersion({ version: precise }, release);
  const isLocked = pins.some((pin) => isSameVersion(pin, release));
  const judged = isPrecise ? { ...release, yanked: false } : release;
  const reason = whyUnavailable(index, judged, isLocked ? undefined : age);
  if (reason || !context.offline || staging.read(release.checksum)) return reason;
  return "is not in the store, and the network is off";
}

function candidateOf(
  { name, release }: NamedRelease,
  query: RegistryQuery,
  { context, requests }: SourceTools,
  excluded?: string,
): RegistryCandidate {
  const { version, checksum, verification } = release;
  // Most versions of a cog are never looked at, so their dependencies are worked out on demand.
  let needs: Pick<Candidate, "dependencies" | "features"> | undefined;
  const load = (): NonNullable<typeof needs> =>
    (needs ??= requests.ofRelease(name, release, query.origin.url));
  return {
    name,
    version,
    origin: query.origin,
    checksum,
    verification,
    excluded,
    query,
    archive: release,
    folder: context.store.treeFolder(checksum),
    get dependencies() {
      return load().dependencies;
    },
    get features() {
      return load().features;
    },
  };
}
