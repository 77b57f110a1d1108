// One index entry by the plain route, from the registry or a mirror.

import { isDeepStrictEqual } from "node:util";
import { CogError } from "../../base/errors/index.ts";
import type { HttpResponse } from "../../base/http/index.ts";
import { historyOf, pinBreak, pinOf } from "../../formats/history/index.ts";
import { indexSubject } from "../../formats/log/index.ts";
import type { NameKey } from "../../formats/names.ts";
import type { CogIndex } from "../../formats/protocol/index.ts";
import type { Connection } from "./connection.ts";
import type { Failover } from "./failover.ts";
import type { CachedIndex, IndexCache } from "./index-cache.ts";
import { isObjectStore, isWebPage, MISSING_OR_PRIVATE, webPageError } from "./intermediaries.ts";
import { isLogBreach } from "./log/breach.ts";
import type { RegistryLog, Standing } from "./log/check.ts";
import { isLaterLeaf } from "./log/seen-leaf.ts";
import { parseIndex, readFailure, readJsonText } from "./replies.ts";

/** A registry that is asked itself, and whose replies its log checks. */
export interface LoggedRegistry {
  readonly connection: Connection;
  readonly log: RegistryLog;
  readonly cache: IndexCache;
}

export interface Entry {
  readonly index: CogIndex;
  readonly standing: Standing;
  readonly isMirrored: boolean;
}

export type Fetched =
  | Entry
  /** With a `refusal`, the server may have the entry and not show it. */
  | { readonly whyMissing: string | undefined; readonly refusal?: CogError }
  /** No server is up to date. These may still serve what is locked, the best first. */
  | { readonly older: readonly Entry[]; readonly failure: CogError };

/** A mirror that lacks one of the `needed` versions is skipped. */
export async function fetchIndex(
  { connection, log, cache, failover }: LoggedRegistry & { readonly failover: Failover },
  name: NameKey,
  needed: readonly string[],
): Promise<Fetched> {
  const cached = cache.read(name);
  const seen: Entry | undefined =
    cached && log.vouchesFor(cached.leaf)
      ? { index: cached.index, standing: "current", isMirrored: false }
      : undefined;
  const condition = log.conditionFor(cached);
  const call = { path: `/v1/index/${name}`, headers: log.headers(), condition };
  const older: Entry[] = [];
  let isAnyBehind = false;
  const read = async (response: HttpResponse, server: Connection): Promise<Fetched> => {
    const isMirrored = server !== connection;
    if (response.status === 304 && seen && !isMirrored && condition?.isBelieved(response))
      return seen;
    // With mirrors, a bucket's 403 is a failure: they may have what it will not show.
    if (!failover.hasMirrors && isMissingFromBucket(response))
      return {
        whyMissing: `check the spelling; ${MISSING_OR_PRIVATE}`,
        refusal: await server.refusal(response),
      };
    if (response.status === 404) {
      // Only the registry itself can say that a cog does not exist.
      if (isMirrored) throw lacking(name);
      if (failover.hasMirrors && isWebPage(response)) throw webPageError(server.url, response);
      return { whyMissing: await whyMissing(response) };
    }
    const { standing, ...proved } = await readIndex(log, server, response, name, cached);
    const entry = { index: proved.index, standing, isMirrored };
    // The log orders two entries only if it proved both.
    const isUnordered = isMirrored && cached && (standing === "unproved" || !seen);
    const isOlder = isUnordered && !continues(entry.index, cached.index);
    if (standing === "behind" || isOlder) {
      // An entry that the home has seen replaced could bring back a release that was taken down.
      if (!isLaterLeaf(cached?.leaf, proved.leaf)) older.push({ ...entry, standing: "behind" });
      isAnyBehind = true;
      throw behind(name, server);
    }
    const missing = isMirrored ? firstLacking(entry.index, needed) : undefined;
    if (missing) throw lacking(`${name} ${missing}`);
    const etag = (!isMirrored && log.takesEtagOf(response) && response.headers.etag) || "";
    if (standing === "current" && !(isMirrored && proved.json === cached?.json && seen))
      cache.write(name, { ...proved, etag });
    return entry;
  };
  try {
    return await failover.get(call, read);
  } catch (failure) {
    if (!isAnyBehind || !(failure instanceof CogError) || isLogBreach(failure)) throw failure;
    return { older: seen ? [seen, ...older] : older, failure };
  }
}

/** From the registry itself and never from the cache, which it updates, for a command that has just changed the cog or is about to. */
export function latestIndex(
  { connection, log, cache }: LoggedRegistry,
  name: NameKey,
  once: boolean = false,
): Promise<CogIndex> {
  const cached = cache.read(name);
  return connection.send(
    { path: `/v1/index/${name}`, headers: log.headers(), once },
    async (response) => {
      const { standing, ...proved } = await readIndex(log, connection, response, name, cached);
      if (standing === "behind") throw behind(name, connection);
      cache.write(name, { ...proved, etag: response.headers.etag ?? "" });
      return proved.index;
    },
  );
}

export function firstLacking(
  { versions }: CogIndex,
  needed: readonly string[],
): string | undefined {
  return needed.find((wanted) => !versions.some(({ version }) => version === wanted));
}

async function readIndex(
  log: RegistryLog,
  server: Connection,
  response: HttpResponse,
  name: NameKey,
  cached: CachedIndex | undefined,
): Promise<Omit<CachedIndex, "etag"> & { standing: Standing }> {
  if (response.status !== 200) throw await server.refusal(response);
  const text = await readJsonText(server.url, response);
  const { body, standing, leaf } = await log.check(
    indexSubject(name),
    { server, response, text },
    cached?.leaf,
  );
  return { index: parseIndex(server.url, name, body), json: body, leaf, standing };
}

/** Whether `index` keeps the key history, identities, releases and yanks of the entry that was seen. */
function continues(index: CogIndex, seen: CogIndex): boolean {
  const offered = new Map(index.versions.map((release) => [release.checksum, release]));
  return (
    pinBreak(historyOf(index), pinOf(historyOf(seen))) === undefined &&
    isDeepStrictEqual(index.identities, seen.identities) &&
    seen.versions.every(({ checksum, yanked, time }) => {
      const release = offered.get(checksum);
      return release?.time === time && (release.yanked || !yanked);
    })
  );
}

/** After a redirect, the 403 may be for a signed link instead. */
function isMissingFromBucket(response: HttpResponse): boolean {
  return response.status === 403 && isObjectStore(response) && !response.redirectedTo;
}

async function whyMissing(response: HttpResponse): Promise<string | undefined> {
  const suggestion = (await readFailure(response))?.suggestion;
  if (suggestion) return `did you mean \`${suggestion}\`?`;
  return isWebPage(response)
    ? "it answered with an HTML page: check that this is a registry's address"
    : undefined;
}

function lacking(what: string): CogError {
  return new CogError("stale-mirror", `it lacks \`${what}\``);
}

function behind(name: string, { url }: Connection): CogError {
  return new CogError(
    "stale-mirror",
    `the entry for \`${name}\` at ${url} does not continue what this home has seen, so it serves only locked versions`,
    { hint: "try again when that server has caught up" },
  );
}
