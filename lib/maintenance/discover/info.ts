import type { Context } from "../../sources/context.ts";
import { CogError } from "../../base/errors/index.ts";
import { cogSubject, publisherOf, replayHistory } from "../../formats/history/index.ts";
import {
  type CogIndex,
  deprecationOf,
  type Release,
  type ReleaseDetails,
  ReleaseDetailsSchema,
  releasePath,
} from "../../formats/protocol/index.ts";
import {
  compareVersions,
  isPrerelease,
  type Requirement,
  satisfies,
} from "../../resolver/index.ts";

export interface CogReport extends Release, Partial<Omit<ReleaseDetails, "name" | "version">> {
  readonly name: string;
  readonly registry: string;
  /** Absent if the cog's key history gives the signer no right to this release. */
  readonly publisher: string | undefined;
  /** Newest first. */
  readonly versions: readonly Pick<
    Release,
    "version" | "time" | "yanked" | "yankReason" | "deprecated"
  >[];
}

/**
 * The newest release that meets `requirement`. A yanked one, or a pre-release that was not asked
 * for, is the last resort.
 */
export async function describeCog(
  context: Context,
  spelling: string,
  requirement: Requirement | undefined,
): Promise<CogReport> {
  const client = context.registry();
  const index = await client.index(spelling);
  if (index === undefined) throw client.unknownCog(spelling);
  const { name } = index;
  const releases = index.versions.toSorted((left, right) =>
    compareVersions(right.version, left.version),
  );
  const fitting = releases.filter(({ version }) => !requirement || satisfies(version, requirement));
  const unyanked = fitting.filter(({ yanked }) => !yanked);
  const full = requirement ? undefined : unyanked.find(({ version }) => !isPrerelease(version));
  const release = full ?? unyanked[0] ?? fitting[0];
  if (release === undefined) throw noMatch(index, requirement);
  const call = { path: releasePath(name, release.version) };
  const details = context.offline
    ? undefined
    : await client.connection.callIfServed(call, ReleaseDetailsSchema);
  return {
    ...details,
    name,
    ...release,
    deprecated: deprecationOf(index, release),
    registry: client.connection.url,
    publisher: publisherOf(
      replayHistory(cogSubject(name), index.history),
      release.signer,
      release.content,
    ),
    versions: releases.map((one) => ({
      version: one.version,
      time: one.time,
      yanked: one.yanked,
      yankReason: one.yankReason,
      deprecated: deprecationOf(index, one),
    })),
  };
}

function noMatch({ name }: CogIndex, requirement: Requirement | undefined): CogError {
  return new CogError(
    "unknown-version",
    `no version of \`${name}\` matches ${requirement?.text ?? "*"}`,
    {
      hint: `\`cog info ${name}\` lists its versions`,
    },
  );
}
