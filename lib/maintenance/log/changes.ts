// What has happened to one cog between two runs of `cog log watch`.

import * as v from "valibot";
import { LIMITS } from "../../base/limits.ts";
import { excerpt, firstOf } from "../../base/text/index.ts";
import { outlineOf } from "../../formats/advisory/index.ts";
import { historyOf, pinBreak, pinOf, publisherOf } from "../../formats/history/index.ts";
import type { ProvedLeaf } from "../../formats/log/index.ts";
import type { NameKey } from "../../formats/names.ts";
import { type CogIndex, DigestSchema } from "../../formats/protocol/index.ts";
import { digestOf } from "../../formats/signing/index.ts";
import { withoutBuild } from "../../resolver/index.ts";

export const SnapshotSchema = v.object({
  name: v.string(),
  releases: v.array(
    v.object({
      version: v.string(),
      checksum: DigestSchema,
      yanked: v.boolean(),
      deprecated: v.optional(v.string()),
    }),
  ),
  deprecated: v.optional(v.string()),
  history: v.object({ root: DigestSchema, seq: v.number(), head: DigestSchema }),
  advisories: v.array(v.object({ id: v.string(), digest: DigestSchema })),
});
export type Snapshot = v.InferOutput<typeof SnapshotSchema>;

export interface LogEvent {
  readonly cog: string;
  readonly kind: "release" | "key" | "advisory" | "other";
  readonly detail: string;
}

type Change = readonly [kind: LogEvent["kind"], detail: string];

export function advisoriesByCog(all: readonly unknown[]): Map<NameKey, Snapshot["advisories"]> {
  const byCog = new Map<NameKey, Snapshot["advisories"]>();
  for (const advisory of all) {
    const { id = "", cogs = [] } = outlineOf(advisory);
    const seen = { id, digest: digestOf(JSON.stringify(advisory)) };
    for (const cog of new Set(cogs)) {
      const ofCog = byCog.get(cog) ?? [];
      ofCog.push(seen);
      byCog.set(cog, ofCog);
    }
  }
  return byCog;
}

export function snapshotOf(index: CogIndex, advisories: Snapshot["advisories"]): Snapshot {
  const releases = index.versions.map(({ version, checksum, yanked, deprecated }) => ({
    version,
    checksum,
    yanked,
    deprecated,
  }));
  const { name, deprecated } = index;
  return { name, releases, deprecated, history: pinOf(historyOf(index)), advisories };
}

/** Every leaf is accounted for, so that a change which was made and undone between two runs still shows. */
export function eventsOf(
  index: CogIndex,
  before: Snapshot | undefined,
  now: Snapshot,
  leaves: readonly ProvedLeaf[],
): LogEvent[] {
  const known = new Set(before?.releases.map(({ checksum }) => checksum));
  const added = index.versions.filter(({ checksum }) => !known.has(checksum));
  const keys = keyChanges(index, before);
  const shown = new Set(added.map(({ version }) => `publish ${version}`));
  let shownKeyChanges = keys.length;
  const unshown = leaves
    .toSorted((left, right) => left.position - right.position)
    .filter(
      ({ change }) =>
        !shown.delete(change) && !(change.startsWith("keys ") && shownKeyChanges-- > 0),
    );
  const changes: Change[] = [
    ...keys,
    ...added.map(({ version, signer, content, time }): Change => {
      const publisher = publisherOf(historyOf(index), signer, content) ?? "no owner";
      return ["release", `${version} at ${time}, signed by ${publisher} with ${signer}`];
    }),
    ...unshown.map(({ change, time, position }): Change => [
      "other",
      `${change} at ${time} (leaf ${position})`,
    ]),
    ...(before ? unannounced(before, now, leaves) : []),
    ...deprecationChanges(before, now),
    ...advisoryChanges(before?.advisories ?? [], now.advisories),
  ];
  return changes.map(([kind, detail]) => ({ cog: index.name, kind, detail }));
}

function keyChanges(index: CogIndex, before: Snapshot | undefined): Change[] {
  const history = historyOf(index);
  const isContinued = before && history.hashes[before.history.seq] === before.history.head;
  const entries = history.entries
    .slice(isContinued ? before.history.seq + 1 : 0)
    .map(({ action, owner, keys, by }): Change => [
      "key",
      `${[action, owner, ...keys].join(" ")}, signed by ${by}`,
    ]);
  if (!before || isContinued) return entries;
  return [
    ["key", `the key history is not the one seen before: ${pinBreak(history, before.history)}`],
    ...entries,
  ];
}

/** Yanks and removals that no leaf names. */
function unannounced(before: Snapshot, now: Snapshot, leaves: readonly ProvedLeaf[]): Change[] {
  const announced = new Set(leaves.map(({ change }) => withoutBuild(change)));
  const listed = new Map(now.releases.map(({ checksum, yanked }) => [checksum, yanked]));
  return before.releases.flatMap(({ version, checksum, yanked }): Change[] => {
    const isYanked = listed.get(checksum);
    const action = isYanked === undefined ? "take-down" : isYanked ? "yank" : "unyank";
    const change = `${action} ${withoutBuild(version)}`;
    return isYanked === yanked || announced.has(change) ? [] : [["other", change]];
  });
}

/** A leaf does not hold the message, which may send a cog's users elsewhere. Each new one is told once. */
function deprecationChanges(before: Snapshot | undefined, now: Snapshot): Change[] {
  const earlier = new Map(
    before?.releases.map(({ checksum, deprecated }) => [checksum, deprecated]),
  );
  const byMessage = new Map<string | undefined, string[]>();
  if (now.deprecated !== before?.deprecated) byMessage.set(now.deprecated, ["the whole cog"]);
  for (const { version, checksum, deprecated } of now.releases) {
    if (deprecated === earlier.get(checksum)) continue;
    // A release that loses its own message falls under the cog's.
    const message = deprecated ?? now.deprecated;
    const covered = byMessage.get(message) ?? [];
    covered.push(version);
    byMessage.set(message, covered);
  }
  return Array.from(byMessage, ([message, covered]): Change => {
    const list = firstOf(covered).join(", ");
    return message === undefined
      ? ["other", `no longer deprecated: ${list}`]
      : ["other", `deprecated ${list}: ${excerpt(message, LIMITS.deprecationLength)}`];
  });
}

function advisoryChanges(before: Snapshot["advisories"], now: Snapshot["advisories"]): Change[] {
  const earlier = new Map(before.map(({ id, digest }) => [id, digest]));
  const changed = now.flatMap(({ id, digest }): Change[] => {
    const old = earlier.get(id);
    earlier.delete(id);
    return old === digest
      ? []
      : [["advisory", `${id} ${old ? "was changed or withdrawn" : "was published"}`]];
  });
  return [
    ...changed,
    ...[...earlier.keys()].map((id): Change => ["advisory", `${id} no longer names it`]),
  ];
}
