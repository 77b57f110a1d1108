import { CogError, inContext } from "../../lib/base/errors/index.ts";
import { normalizeRegistryUrl } from "../../lib/project/home/index.ts";
import type { CogManifest, DeclaredDependency } from "../../lib/formats/manifest/index.ts";
import { isToolchainCog } from "../../lib/formats/names.ts";
import { CogIndexSchema, parseMessage } from "../../lib/formats/protocol/index.ts";
import { satisfies } from "../../lib/resolver/index.ts";
import { count } from "../../lib/base/text/index.ts";
import type { Storage } from "../storage/index.ts";

/** Refuses a release that its consumers could not install, naming every dependency at fault. */
export async function checkDependencies(
  storage: Storage,
  { dependencies }: CogManifest,
): Promise<void> {
  dependencies.forEach(checkRegistry);
  const causes: string[] = [];
  for (const { name, requirement } of dependencies.filter(isServedHere)) {
    const versions = await unyankedVersions(storage, name);
    if (versions.length === 0) causes.push(`\`${name}\` has no release in this registry`);
    else if (requirement && !versions.some((version) => satisfies(version, requirement)))
      causes.push(`no release of \`${name}\` matches \`${requirement.text}\``);
  }
  if (causes.length === 0) return;
  const missing = count(causes.length, "dependency", "dependencies");
  throw new CogError("missing-dependency", `the registry lacks ${missing}`, {
    causes,
    hint: "publish the dependencies first, or correct their names and requirements",
  });
}

async function unyankedVersions({ metadata, upstream }: Storage, name: string): Promise<string[]> {
  const mirrored = await upstream?.index(name);
  if (mirrored === undefined) return metadata.unyankedVersions(name);
  const { versions } = parseMessage(CogIndexSchema, JSON.parse(mirrored));
  return versions.filter(({ yanked }) => !yanked).map(({ version }) => version);
}

function isServedHere({ name, kind, source }: DeclaredDependency): boolean {
  const elsewhere = source.kind === "registry" && source.registry !== undefined;
  return kind !== "dev" && !isToolchainCog(name) && !elsewhere;
}

/** An alias means something only in the publisher's own settings. */
function checkRegistry({ name, source }: DeclaredDependency): void {
  if (source.kind !== "registry" || source.registry === undefined) return;
  try {
    normalizeRegistryUrl(source.registry);
  } catch (error) {
    throw inContext(error, `the \`registry\` of the dependency \`${name}\` must be a plain URL`);
  }
}
