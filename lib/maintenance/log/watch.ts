import { join } from "node:path";
import * as v from "valibot";
import { writeAtomic } from "../../base/files/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import { historyOf, pinBreak, pinOf, publisherOf } from "../../formats/history/index.ts";
import { cogOfSubject, type ProvedLeaf } from "../../formats/log/index.ts";
import { checkName, type NameKey, nameKey } from "../../formats/names.ts";
import { type CogIndex, DigestSchema } from "../../formats/protocol/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { ownCogNames } from "../../publish/account/index.ts";
import { CogError } from "../../base/errors/index.ts";
import {
  latestIndex,
  LOG_STATE_FORMAT,
  readLogState,
  type RegistryClient,
} from "../../sources/registry-client/index.ts";
import { PARALLEL_READS, replayLeaves, requireHead } from "./replay.ts";

const CogSchema = v.object({
  name: v.string(),
  /** Each release's version and checksum. */
  releases: v.array(v.tuple([v.string(), DigestSchema])),
  history: v.object({ root: DigestSchema, seq: v.number(), head: DigestSchema }),
});
const WatchSchema = v.object({
  format: v.literal(LOG_STATE_FORMAT),
  /** The id of the pins, and the size of the log, at the last run. */
  log: v.optional(v.string()),
  size: v.number(),
  cogs: v.array(CogSchema),
});
type SeenCog = v.InferOutput<typeof CogSchema>;

export interface LogEvent {
  readonly cog: string;
  /** A `release` and a `key` come from the proved entry. Any `other` change is in the words of its leaf. */
  readonly kind: "release" | "key" | "other";
  readonly detail: string;
}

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
  const path = join(
    log.pins.folder,
    `watch-${named.length > 0 ? sha256Hex(named.join()).slice(0, 16) : "own"}.json`,
  );
  const saved = readLogState(path, WatchSchema);
  const { checkpoint } = await requireHead(client);
  const wanted = named.length > 0 ? named : (await ownCogNames(client)).map(nameKey);
  const seen = new Map(saved?.cogs.map((cog) => [nameKey(cog.name), cog]));
  const leaves = new Map(
    [...wanted, ...seen.keys()].map((name): [NameKey, ProvedLeaf[]] => [name, []]),
  );
  // Under a key that the user accepted since, positions may mean other leaves.
  const start = saved && saved.log === log.pins.id ? saved.size : undefined;
  if (start !== undefined)
    await replayLeaves(log.remote, checkpoint, start, (leaf) => {
      const name = cogOfSubject(leaf.subject);
      if (name) leaves.get(name)?.push(leaf);
    });
  const outcomes = await mapLimited([...leaves], PARALLEL_READS, async ([name, own]) => {
    const before = seen.get(name);
    const index = await latestIndex(client, name).catch((error: unknown) => {
      if (before && error instanceof CogError && error.code === "unknown-cog") return undefined;
      throw error;
    });
    if (index === undefined)
      return {
        events: [{ cog: name, kind: "other", detail: "the registry no longer serves it" } as const],
        now: [],
      };
    const events = eventsOf(index, before, own);
    // The registry says whose a cog is, so one is dropped only together with a change of keys that is reported.
    const isKept = wanted.includes(name) || !events.some(({ kind }) => kind === "key");
    return { events, now: isKept ? snapshotOf(index) : [] };
  });
  report(outcomes.flatMap(({ events }) => events));
  const cogs = outcomes.flatMap(({ now }) => now);
  writeAtomic(
    path,
    `${JSON.stringify({ format: LOG_STATE_FORMAT, log: log.pins.id, size: checkpoint.size, cogs })}\n`,
  );
}

function snapshotOf(index: CogIndex): SeenCog {
  const releases = index.versions.map(({ version, checksum }): SeenCog["releases"][number] => [
    version,
    checksum,
  ]);
  return { name: index.name, releases, history: pinOf(historyOf(index)) };
}

/** Every leaf is accounted for, so that a change which was made and undone between two runs still shows. */
function eventsOf(
  index: CogIndex,
  before: SeenCog | undefined,
  leaves: readonly ProvedLeaf[],
): LogEvent[] {
  const event = (kind: LogEvent["kind"], detail: string): LogEvent => ({
    cog: index.name,
    kind,
    detail,
  });
  const history = historyOf(index);
  const isContinued = before && history.hashes[before.history.seq] === before.history.head;
  const broken = before && !isContinued && pinBreak(history, before.history);
  const entries = history.entries.slice(isContinued ? before.history.seq + 1 : 0);
  const [known, listed] = [
    new Set(before?.releases.map(([, sum]) => sum)),
    new Set(index.versions.map(({ checksum }) => checksum)),
  ];
  const added = index.versions.filter(({ checksum }) => !known.has(checksum));
  const told = new Set(added.map(({ version }) => `publish ${version}`));
  let keyChanges = entries.filter(({ seq }) => seq > 0).length;
  const untold = leaves
    .toSorted((left, right) => left.position - right.position)
    .filter(
      ({ change }) => !told.delete(change) && !(change.startsWith("keys ") && keyChanges-- > 0),
    );
  return [
    ...(broken ? [event("key", `the key history is not the one seen before: ${broken}`)] : []),
    ...entries.map(({ action, owner, keys, by }) =>
      event("key", `${[action, owner, ...keys].join(" ")}, signed by ${by}`),
    ),
    ...added.map(({ version, signer, content, time }) =>
      event(
        "release",
        `${version} at ${time}, signed by ${publisherOf(history, signer, content) ?? "no owner"} with ${signer}`,
      ),
    ),
    ...(before?.releases ?? []).flatMap(([version, checksum]) =>
      listed.has(checksum) ? [] : event("other", `${version} is no longer listed`),
    ),
    ...untold.map(({ change, time, position }) =>
      event("other", `${change} at ${time} (leaf ${position})`),
    ),
  ];
}
