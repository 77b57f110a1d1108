// `require-verification` is put to the solver as a feature: a version has the feature for a level only
// if it claims that level, and passes it on to its enabled dependencies. So the solver backtracks over
// levels as it does over anything else.

import { meetsLevel, type VerificationLevel } from "../../formats/manifest/index.ts";
import {
  type Candidate as SolverCandidate,
  type Conflict,
  explain,
  type ExplainOptions,
  type PackageId,
} from "../../resolver/index.ts";
import type { Candidate, Request } from "../../sources/index.ts";

// No feature of a manifest can start with `@`.
const DEMANDS = "@demands";

export function isMarker(feature: string): boolean {
  return feature.startsWith("@");
}

export class Thresholds {
  readonly #levels = new Set<VerificationLevel>();
  readonly #demands = new Map<Candidate, string[]>();

  constructor(members: readonly Candidate[]) {
    for (const member of members) {
      for (const { name, requiredVerification: level } of member.dependencies) {
        if (level === undefined) continue;
        this.#levels.add(level);
        this.#demands.set(member, [...(this.#demands.get(member) ?? []), `${name}?/@${level}`]);
      }
    }
  }

  /** The features to ask of a member, so that its thresholds hold. */
  demandsOf(member: Candidate): string[] {
    return this.#demands.has(member) ? [DEMANDS] : [];
  }

  marked(candidate: Candidate): SolverCandidate {
    if (this.#levels.size === 0) return candidate;
    let features: SolverCandidate["features"] | undefined;
    const load = (): SolverCandidate["features"] => (features ??= this.#features(candidate));
    return {
      version: candidate.version,
      excluded: candidate.excluded,
      get dependencies() {
        return candidate.dependencies;
      },
      get features() {
        return load();
      },
    };
  }

  #features(candidate: Candidate): SolverCandidate["features"] {
    const features = new Map(candidate.features).set(DEMANDS, this.#demands.get(candidate) ?? []);
    const shipped = candidate.dependencies.filter(({ kind }) => kind !== "dev");
    for (const level of this.#levels) {
      if (meetsLevel(candidate.verification, level))
        features.set(
          `@${level}`,
          shipped.map(({ name }) => `${name}?/@${level}`),
        );
    }
    return features;
  }
}

/** The features that the thresholds of `members` ask of each of the members' own dependencies. */
export function markersOf(members: ReadonlyMap<PackageId, Candidate>): Map<Request, string[]> {
  const markers = new Map<Request, string[]>();
  const mark = (request: Request, marker: string): void => {
    const earlier = markers.get(request) ?? [];
    if (earlier.includes(marker)) return;
    markers.set(request, [...earlier, marker]);
    for (const below of members.get(request.id)?.dependencies ?? [])
      if (below.kind !== "dev") mark(below, marker);
  };
  for (const { dependencies } of members.values())
    for (const request of dependencies)
      if (request.requiredVerification) mark(request, `@${request.requiredVerification}`);
  return markers;
}

/** The solver's reasons, with a threshold's features put in the user's words. */
export function reasonsOf(conflict: Conflict, options?: ExplainOptions): string[] {
  return explain(conflict, options).reasons.map((reason) =>
    reason
      .replaceAll(` with feature \`${DEMANDS}\``, "")
      .replaceAll("feature `@", "verification level `"),
  );
}
