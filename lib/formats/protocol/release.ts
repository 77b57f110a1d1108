import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { type CogManifest, type DeclaredDependency, featureItemTarget } from "../manifest/index.ts";
import { withoutBuild } from "../../resolver/index.ts";
import { compareText, excerpt } from "../../base/text/index.ts";
import type { CogIndex, IndexDependency, Release, ReleaseFacts } from "./schemas.ts";

export type ReleaseNeeds = Pick<ReleaseFacts, "version" | "dependencies" | "features">;

interface DescribedArchive extends Pick<ReleaseFacts, "checksum" | "size" | "content" | "signer"> {
  readonly manifest: CogManifest;
}

/**
 * The index entry for a verified archive. The registry stores it and the client derives it
 * again, so neither accepts a fact that the publisher did not sign. Dev-dependencies stay out.
 */
export function describeRelease({
  manifest,
  checksum,
  size,
  content,
  signer,
}: DescribedArchive): ReleaseFacts {
  const { dependencies, features } = describeNeeds(manifest);
  return {
    version: manifest.cog.version,
    checksum,
    size,
    content,
    signer,
    verification: manifest.cog.verification,
    dependencies,
    features,
    ...(manifest.cog.allowBreaking !== undefined && { breaking: manifest.cog.allowBreaking }),
  };
}

/** The facts that a resolution needs, which follow from the expanded manifest alone. */
export function describeNeeds(manifest: CogManifest): ReleaseNeeds {
  const shipped = manifest.dependencies.filter(({ kind }) => kind !== "dev");
  const names = new Set(shipped.map(({ name }) => name));
  const reachesConsumers = (item: string): boolean =>
    !item.includes("/") || names.has(featureItemTarget(item));
  const features = [...manifest.features].map(
    ([name, items]) => [name, items.filter(reachesConsumers)] as const,
  );
  return {
    version: manifest.cog.version,
    dependencies: shipped.map(describeDependency),
    features: Object.fromEntries(features),
  };
}

/** Names the first fact on which two descriptions of one release differ. */
export function releaseMismatch(
  left: ReleaseFacts,
  right: ReleaseFacts,
): keyof ReleaseFacts | undefined {
  const plain = [
    "version",
    "checksum",
    "size",
    "content",
    "signer",
    "verification",
    "breaking",
  ] as const;
  const differing = plain.find((fact) => left[fact] !== right[fact]);
  if (differing !== undefined) return differing;
  if (dependencyText(left) !== dependencyText(right)) return "dependencies";
  return featureText(left) === featureText(right) ? undefined : "features";
}

/** The message that applies to a release, cut to one short line whatever the registry sent. */
export function deprecationOf(index: CogIndex, release: Release): string | undefined {
  const message = release.deprecated || index.deprecated;
  return message ? excerpt(message, LIMITS.deprecationLength) : undefined;
}

export function releasePath(name: string, version: string): string {
  return `/v1/cogs/${name}/${withoutBuild(version)}`;
}

function describeDependency(dependency: DeclaredDependency): IndexDependency {
  const { name, kind, source, requirement, optional, features, defaultFeatures } = dependency;
  if (source.kind !== "registry" || requirement === undefined) {
    throw new CogError(
      "invalid-archive",
      `its manifest takes \`${name}\` from a ${source.kind} source`,
      {
        hint: "a published cog depends on registry versions only",
      },
    );
  }
  return {
    name,
    req: requirement.text,
    ...(kind === "build" && { kind }),
    ...(optional && { optional }),
    ...(features.length > 0 && { features }),
    ...(!defaultFeatures && { defaultFeatures }),
    ...(source.registry !== undefined && { registry: source.registry }),
  };
}

function dependencyText({ dependencies }: ReleaseFacts): string {
  const rows = dependencies.map(
    ({ name, req, kind, optional, features, defaultFeatures, registry }) =>
      JSON.stringify([
        name,
        req,
        kind,
        optional ?? false,
        features ?? [],
        defaultFeatures ?? true,
        registry,
      ]),
  );
  return rows.sort().join("\n");
}

function featureText({ features }: ReleaseFacts): string {
  return JSON.stringify(
    Object.entries(features).sort(([left], [right]) => compareText(left, right)),
  );
}
