import type { VerifiedArchive } from "../archive/index.ts";
import type { Context } from "../context/index.ts";
import { CogError } from "../errors/index.ts";
import { isToolchainCog } from "../names/index.ts";
import { describeRelease, type IndexDependency } from "../protocol/index.ts";
import { compareVersions, parseRequirement, satisfies } from "../resolver/index.ts";

/** Throws, with every reason at once, if the registry in force would refuse `archive`. */
export async function checkRelease(context: Context, archive: VerifiedArchive): Promise<void> {
  const { name, version, publish } = archive.manifest.cog;
  const refuse = (code: string, causes: readonly string[], hint?: string): CogError =>
    new CogError(code, `cannot publish \`${name} ${version}\``, { causes, hint });
  if (isToolchainCog(name))
    throw refuse(
      "reserved-name",
      [`\`${name}\` comes with the toolchain`],
      "give the cog another name",
    );
  if (!publish) throw refuse("not-publishable", ["its manifest has `publish = false`"]);
  const { dependencies } = describeRelease(archive);
  const [index, ...unmet] = await Promise.all([
    context.registry().index(name),
    ...dependencies.map((dependency) => whyUnmet(context, dependency)),
  ]);
  const problems = unmet.filter((problem) => problem !== undefined);
  const taken = index?.versions.find((release) => compareVersions(release.version, version) === 0);
  if (taken) {
    const exists = `version ${taken.version} is already published, and published versions never change`;
    throw refuse("version-exists", [exists, ...problems], "raise `version` in verum.toml");
  }
  if (problems.length > 0)
    throw refuse("missing-dependency", problems, "publish its dependencies first");
}

async function whyUnmet(
  context: Context,
  { name, req, registry }: IndexDependency,
): Promise<string | undefined> {
  if (isToolchainCog(name)) return undefined;
  const client = context.registry(registry);
  const index = await client.index(name);
  if (index === undefined) return client.unknownCog(name).message;
  const isMet = index.versions.some(
    ({ version, yanked }) => !yanked && satisfies(version, parseRequirement(req)),
  );
  return isMet ? undefined : `no published version of \`${name}\` matches ${req}`;
}
