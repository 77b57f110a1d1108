// Reading a cog's key history in order to append to it.

import { CogError } from "../../base/errors/index.ts";
import { cogSubject, type History, replayHistory } from "../../formats/history/index.ts";
import { nameKey } from "../../formats/names.ts";
import { type CogIndex, OwnedCogsSchema } from "../../formats/protocol/index.ts";
import {
  latestIndex,
  type LoggedRegistry,
  unlessLogBreach,
} from "../../sources/registry-client/index.ts";
import { withoutBuild } from "../../resolver/index.ts";
import type { Digest, SigningKey } from "../../formats/signing/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import { excerpt } from "../../base/text/index.ts";

const ATTEMPTS = 5;
const PARALLEL_READS = 8;

export interface CheckedCog {
  readonly index: CogIndex;
  readonly history: History;
}

/** A release whose key is being retired. */
export interface Affected {
  readonly cog: string;
  readonly version: string;
  readonly content: Digest;
  readonly kept: boolean;
}

/** Never from a cache: the registry accepts only entries that follow its latest. */
export async function fetchCog(registry: LoggedRegistry, name: string): Promise<CheckedCog> {
  const index = await latestIndex(registry, nameKey(name));
  return { index, history: replayHistory(cogSubject(name), index.history) };
}

/** After a key was retired from here, so that no mirror can show this home the cogs as they were. */
export async function cacheCogs(registry: LoggedRegistry, names: readonly string[]): Promise<void> {
  await mapLimited(names, PARALLEL_READS, (name) =>
    latestIndex(registry, nameKey(name), true),
  ).catch(unlessLogBreach);
}

export async function ownCogNames({ connection }: LoggedRegistry): Promise<readonly string[]> {
  return (await connection.call({ path: "/v1/account/cogs" }, OwnedCogsSchema)).cogs;
}

export async function fetchOwnCogs(registry: LoggedRegistry): Promise<CheckedCog[]> {
  return mapLimited(await ownCogNames(registry), PARALLEL_READS, (name) =>
    fetchCog(registry, name),
  );
}

export function checkSigner({ index, history }: CheckedCog, user: string, key: SigningKey): void {
  if (history.active.get(key.publicKey) === user) return;
  throw new CogError("not-owner", `${user} is not an owner of \`${index.name}\` with this key`, {
    hint: `\`cog owner list ${index.name}\` shows who is`,
  });
}

/**
 * The releases that the `leaving` keys signed. Each of `disown` is `NAME@VERSION`, or a bare
 * version, and must name exactly one of them: a typo would leave a release made with a stolen key valid for ever.
 */
export function affectedReleases(
  cogs: readonly CheckedCog[],
  leaving: readonly string[],
  disown: readonly string[],
): Affected[] {
  const signed = cogs.flatMap(({ index }) =>
    index.versions
      .filter(({ signer }) => leaving.includes(signer))
      .map(({ version, content }) => ({ cog: index.name, version, content })),
  );
  const dropped = new Set(disown.map((text) => onlyMatch(signed, text)));
  return signed.map((release) => ({ ...release, kept: !dropped.has(release) }));
}

function onlyMatch<T extends Omit<Affected, "kept">>(releases: readonly T[], text: string): T {
  const at = text.indexOf("@");
  const [match, ...others] = releases.filter(
    ({ cog, version }) =>
      withoutBuild(version) === withoutBuild(text.slice(at + 1)) &&
      (at < 0 || nameKey(cog) === nameKey(text.slice(0, at))),
  );
  if (match !== undefined && others.length === 0) return match;
  const problem = match ? "several releases" : "no release";
  throw new CogError(
    "unknown-version",
    `\`${excerpt(text)}\` names ${problem} that the retiring key signed`,
    { hint: "run the command again with `--disown NAME@VERSION`" },
  );
}

export function keepsOf(affected: readonly Affected[], cog: string): Digest[] {
  return affected.filter((release) => release.kept && release.cog === cog).map((r) => r.content);
}

/** Retries when a release or another change came between reading a history and appending to it. */
export async function retryOnConflict<T>(change: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await change();
    } catch (error) {
      const isOutdated = error instanceof CogError && error.code === "conflict";
      if (!isOutdated || attempt === ATTEMPTS) throw error;
    }
  }
}
