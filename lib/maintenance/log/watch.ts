import { join } from "node:path";
import * as v from "valibot";
import { CogError } from "../../base/errors/index.ts";
import { writeAtomic } from "../../base/files/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import { cogOfSubject, type ProvedLeaf } from "../../formats/log/index.ts";
import { checkName, type NameKey, nameKey } from "../../formats/names.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { ownCogNames } from "../../publish/account/index.ts";
import {
  fetchAdvisories,
  latestIndex,
  LOG_STATE_FORMAT,
  readLogState,
  type RegistryClient,
} from "../../sources/registry-client/index.ts";
import {
  advisoriesByCog,
  eventsOf,
  type LogEvent,
  type Snapshot,
  SnapshotSchema,
  snapshotOf,
} from "./changes.ts";
import { PARALLEL_READS, replayLeaves, requireHead } from "./replay.ts";

const WatchSchema = v.object({
  format: v.literal(LOG_STATE_FORMAT),
  /** The id of the pins, and the size of the log, at the last run. */
  log: v.string(),
  size: v.number(),
  cogs: v.array(SnapshotSchema),
});

/**
 * Hands `report` what has happened to the cogs since the last run with the same names, and only then remembers
 * this one. Without names, they are those that the account owns or owned at the last run.
 */
export async function watchLog(
  client: RegistryClient,
  given: readonly string[],
  report: (events: readonly LogEvent[]) => void,
): Promise<void> {
  const { connection, log } = client;
  const named = [...new Set(given.map((name) => nameKey(checkName(name))))].sort();
  if (named.length === 0) connection.requireToken();
  const label = named.length > 0 ? sha256Hex(named.join()).slice(0, 16) : "own";
  const path = join(log.pins.folder, `watch-${label}.json`);
  const saved = readLogState(path, WatchSchema);
  const { checkpoint } = await requireHead(client);
  const wanted = new Set(named.length > 0 ? named : (await ownCogNames(client)).map(nameKey));
  const seen = new Map(saved?.cogs.map((cog) => [nameKey(cog.name), cog]));
  const leaves = new Map(
    [...wanted, ...seen.keys()].map((name): [NameKey, ProvedLeaf[]] => [name, []]),
  );
  // Under a key that the user has accepted since, positions may mean other leaves.
  if (saved && saved.log === log.pins.id)
    await replayLeaves(log.remote, checkpoint, saved.size, (leaf) => {
      const name = cogOfSubject(leaf.subject);
      if (name) leaves.get(name)?.push(leaf);
    });
  const advisories = advisoriesByCog((await fetchAdvisories(client, undefined))?.advisories ?? []);
  const cogs: Snapshot[] = [];
  const events = await mapLimited(
    [...leaves],
    PARALLEL_READS,
    async ([name, own]): Promise<LogEvent[]> => {
      const before = seen.get(name);
      const index = await latestIndex(client, name).catch((error: unknown) => {
        if (before && error instanceof CogError && error.code === "unknown-cog") return undefined;
        throw error;
      });
      if (!index) return [{ cog: name, kind: "other", detail: "the registry no longer serves it" }];
      const now = snapshotOf(index, advisories.get(name) ?? []);
      const found = eventsOf(index, before, now, own);
      // The registry says whose a cog is, so one is dropped only together with a change of keys that is reported.
      if (wanted.has(name) || !found.some(({ kind }) => kind === "key")) cogs.push(now);
      return found;
    },
  );
  report(events.flat());
  const state = { format: LOG_STATE_FORMAT, log: log.pins.id, size: checkpoint.size, cogs };
  writeAtomic(path, `${JSON.stringify(state)}\n`);
}
