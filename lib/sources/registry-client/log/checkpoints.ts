// The last checkpoint that a home has seen of a log, and the check that every other one agrees with it.

import { dirname, join } from "node:path";
import * as v from "valibot";
import { CogError } from "../../../base/errors/index.ts";
import { ifAllowed, makeFolder, writeAtomic } from "../../../base/files/index.ts";
import { exclusively } from "../../../base/tasks/index.ts";
import {
  type Checkpoint,
  consistencySpans,
  LOG_PATH,
  packHashes,
  type Proof,
  readCheckpoint,
  subtreeHashes,
  type TreeHead,
  unpackHashes,
  verifyConsistency,
} from "../../../formats/log/index.ts";
import { sha256Hex } from "../../../formats/signing/index.ts";
import { LOG_STATE_FORMAT, readLogState } from "./files.ts";
import type { RemoteLog } from "./remote.ts";

const MOST_UNLINKED = 8;

const CheckpointSchema = v.pipe(
  v.string(),
  v.transform(readCheckpoint),
  v.custom<Checkpoint>((checkpoint) => checkpoint !== undefined),
);
const SeenSchema = v.object({
  format: v.literal(LOG_STATE_FORMAT),
  last: CheckpointSchema,
  /** Those that a mirror could not link to `last`. The registry is asked to. */
  unlinked: v.array(CheckpointSchema),
});
type Seen = Omit<v.InferOutput<typeof SeenSchema>, "format">;

/** A signed checkpoint, with the means to link it to another. */
export interface ReceivedCheckpoint {
  readonly checkpoint: Checkpoint;
  readonly consistency: Proof["consistency"];
  readonly server: string;
  readonly isRegistry: boolean;
  readonly tiles: RemoteLog;
}

/** The start of a log, with the consistency proof that it is. */
interface Prefix extends TreeHead {
  readonly proof: readonly Buffer[];
  /** Whether the shorter log is that very start. */
  readonly isShared: boolean;
}

export class SeenCheckpoints {
  readonly #path: string;
  readonly #url: string;
  readonly #saving: (write: () => void) => void;
  readonly #outcomes = new Map<string, Promise<boolean>>();
  #seen: Seen | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** `saving` runs each write, and decides what a failed one means. */
  constructor(folder: string, id: string, url: string, saving: (write: () => void) => void) {
    this.#path = join(folder, `seen-${id}.json`);
    this.#url = url;
    this.#saving = saving;
    this.#seen = readLogState(this.#path, SeenSchema);
  }

  get last(): Checkpoint | undefined {
    return this.#seen?.last;
  }

  /** Throws `log-fork` if it contradicts one seen before. `false` if a mirror cannot show either way. */
  link(received: ReceivedCheckpoint): Promise<boolean> {
    const key = `${received.server} ${received.checkpoint.note}`;
    const outcome =
      this.#outcomes.get(key) ?? this.#queue.then(() => this.#advanceUnderLock(received));
    this.#outcomes.set(key, outcome);
    this.#queue = outcome.catch(() => {});
    return outcome;
  }

  /** Reads the file again under a lock, so that two commands at once cannot be shown two logs. */
  async #advanceUnderLock(received: ReceivedCheckpoint): Promise<boolean> {
    if (received.checkpoint.note === this.last?.note && this.#seen?.unlinked.length === 0)
      return true;
    const folder = dirname(this.#path);
    const canLock = ifAllowed(() => {
      makeFolder(folder);
      return true;
    });
    return canLock
      ? exclusively(
          folder,
          () => {},
          () => this.#advance(received),
        )
      : this.#advance(received);
  }

  async #advance(received: ReceivedCheckpoint): Promise<boolean> {
    const { checkpoint, isRegistry } = received;
    const saved = readLogState(this.#path, SeenSchema);
    const seen = saved && saved.last.size >= (this.last?.size ?? 0) ? saved : this.#seen;
    const isLinked = seen === undefined || (await this.#agrees(seen.last, received));
    const last =
      seen === undefined || (isLinked && checkpoint.size >= seen.last.size)
        ? checkpoint
        : seen.last;
    const unlinked: Checkpoint[] = [];
    for (const other of seen?.unlinked ?? []) {
      if (isRegistry && other.size <= checkpoint.size) await this.#agrees(other, received);
      else if (other.note !== checkpoint.note) unlinked.push(other);
    }
    if (!isLinked) unlinked.push(checkpoint);
    this.#seen = { last, unlinked: unlinked.slice(-MOST_UNLINKED) };
    const text = formatSeen(this.#seen);
    if (!saved || text !== formatSeen(saved)) this.#saving(() => writeAtomic(this.#path, text));
    return isLinked;
  }

  async #agrees(seen: Checkpoint, received: ReceivedCheckpoint): Promise<boolean> {
    const { checkpoint, consistency, isRegistry, tiles } = received;
    const sent = consistency?.from === seen.size ? unpackHashes(consistency.hashes) : undefined;
    if (sent && verifyConsistency(seen, checkpoint, sent)) return true;
    const prefix = await sharedPrefix(seen, checkpoint, tiles).catch((error: unknown) => {
      if (error instanceof CogError && (!isRegistry || error.code === "unproved")) return undefined;
      throw error;
    });
    if (prefix?.isShared) return true;
    if (prefix === undefined && !isRegistry) return false;
    throw this.#refusal(seen, received, prefix);
  }

  /** Saves both checkpoints as evidence. */
  #refusal(
    seen: Checkpoint,
    { checkpoint, server, isRegistry }: ReceivedCheckpoint,
    prefix: Prefix | undefined,
  ): CogError {
    const folder = join(
      dirname(this.#path),
      `fork-${sha256Hex(seen.note + checkpoint.note).slice(0, 16)}`,
    );
    const isSaved = ifAllowed(() => {
      writeAtomic(join(folder, "seen.checkpoint"), seen.note);
      writeAtomic(join(folder, "offered.checkpoint"), checkpoint.note);
      if (prefix) {
        const [root, proof] = [prefix.root.toString("base64"), packHashes(prefix.proof)];
        writeAtomic(
          join(folder, "prefix.json"),
          `${JSON.stringify({ size: prefix.size, root, proof })}\n`,
        );
      }
      return true;
    });
    const causes = [
      `this home has seen a checkpoint of size ${seen.size}, and ${server} sent one of size ${checkpoint.size}`,
      ...(isSaved
        ? [`both signed checkpoints are saved in ${folder}`]
        : [seen.note, checkpoint.note]),
    ];
    if (!prefix && checkpoint.size > seen.size) {
      return new CogError(
        "unproved",
        `${this.#url} did not prove that its log extends what it was`,
        {
          causes,
          hint: `see that any proxy passes ${LOG_PATH} on unchanged; otherwise send both checkpoints to the registry's operator`,
        },
      );
    }
    const problem = prefix
      ? "has forked: its key signed two histories that contradict each other"
      : "was rolled back: it is shorter than it was";
    const remedy = isRegistry
      ? `if they confirm a restore from a backup, run \`cog log accept KEY --registry ${this.#url}\``
      : "until that mirror is made anew, take it out of `mirrors`";
    return new CogError("log-fork", `the log of ${this.#url} ${problem}`, {
      causes,
      hint: `send both to the registry's operator; ${remedy}`,
    });
  }
}

/** What the longer of two logs had at the size of the shorter; `undefined` if the tiles are not the longer one's. */
export async function sharedPrefix(
  left: Checkpoint,
  right: Checkpoint,
  tiles: RemoteLog,
): Promise<Prefix | undefined> {
  const [older, newer] = left.size <= right.size ? [left, right] : [right, left];
  const { size } = older;
  if (size === newer.size)
    return { size, root: newer.root, proof: [], isShared: newer.root.equals(older.root) };
  if (size === 0) return { ...older, proof: [], isShared: true };
  const spans = [[0, size] as const, ...consistencySpans(size, newer.size)];
  const [root, ...proof] = await subtreeHashes(newer.size, spans, (tile) => tiles.tile(tile));
  const isAuthentic = root && verifyConsistency({ size, root }, newer, proof);
  return isAuthentic ? { size, root, proof, isShared: root.equals(older.root) } : undefined;
}

function formatSeen({ last, unlinked }: Seen): string {
  const notes = { last: last.note, unlinked: unlinked.map(({ note }) => note) };
  return `${JSON.stringify({ format: LOG_STATE_FORMAT, ...notes })}\n`;
}
