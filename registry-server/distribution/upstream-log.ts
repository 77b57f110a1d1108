// A pull-through mirror checks its upstream as a client would. It also copies that log, so that
// its own clients can link the upstream's checkpoints while the upstream is down.

import { CogError } from "../../lib/base/errors/index.ts";
import type { HttpResponse } from "../../lib/base/http/index.ts";
import { mapLimited } from "../../lib/base/tasks/index.ts";
import {
  appendedTiles,
  type Checkpoint,
  detachProofs,
  keysSince,
  leafFor,
  leafHash,
  type LogKey,
  logId,
  type LogKeys,
  openProof,
  originOf,
  type Proof,
  rootOf,
  type Subject,
  TILE_WIDTH,
  tilePath,
  tilesOf,
} from "../../lib/formats/log/index.ts";
import { type Connection, RemoteLog } from "../../lib/sources/registry-client/index.ts";
import { type LogHead, tileReader, type TransparencyLog } from "../storage/index.ts";

const PARALLEL_TILES = 16;

export class UpstreamLog {
  readonly #store: TransparencyLog;
  readonly #connection: Connection;
  readonly #configured: LogKey | undefined;
  #copying: Promise<unknown> = Promise.resolve();

  constructor(store: TransparencyLog, connection: Connection, configured: LogKey | undefined) {
    this.#store = store;
    this.#connection = connection;
    this.#configured = configured;
  }

  /** Throws unless `text` is proved, by the log that was seen before, and is no older than `copy`. */
  async check(
    subject: Subject,
    response: HttpResponse,
    text: string,
    copy: string | undefined,
  ): Promise<void> {
    const { body, proofs } = detachProofs(text);
    const pinned = (await this.#head())?.keys?.key ?? this.#configured;
    const remote = new RemoteLog(this.#connection);
    const proof = pinned ? proofs[0] : await remote.ownProof(response, proofs);
    if (proof === undefined && pinned === undefined) return;
    if (proof === undefined)
      throw new CogError("log-missing", "it had a log, and now sends no proof");
    if (![pinned, this.#configured].every((key) => key === undefined || keysSince(key, proof)))
      throw new CogError(
        "log-key-changed",
        `its log is signed by ${proof.key}; once its operator confirms that key, give it with \`--upstream-log-key\``,
      );
    const view = openProof(proof);
    const { position } = leafFor(view, subject, body);
    const [old] = detachProofs(copy ?? "").proofs;
    if (old && originOf(old.key) === originOf(proof.key) && position < (old.leaves[0]?.[0] ?? 0))
      throw new CogError("unproved", "it sent an older entry than before");
    const copying = this.#copying.then(() => this.#extendCopy(remote, proof, view.checkpoint));
    this.#copying = copying.catch(() => {});
    await copying;
  }

  /** `undefined` at first, and once the operator has named another log's key. */
  async #head(): Promise<LogHead | undefined> {
    const head = await this.#store.upstreamHead(this.#connection.url);
    const isReplaced =
      this.#configured && originOf(this.#configured) !== originOf(head?.keys?.key ?? "");
    return isReplaced ? undefined : head;
  }

  async #extendCopy(remote: RemoteLog, proof: Proof, checkpoint: Checkpoint): Promise<void> {
    const [{ key, rotations }, { size, root, note }] = [proof, checkpoint];
    const head = await this.#head();
    const start = head?.size ?? 0;
    const bundles = await mapLimited(tilesOf("entries", size, start), PARALLEL_TILES, (bundle) =>
      remote.leaves(bundle),
    );
    const leaves = bundles.flat().slice(start % TILE_WIDTH);
    const hashes = Buffer.concat(leaves.map(leafHash));
    const stored = tileReader(this.#store, logId(key));
    const added = new Map(
      (await appendedTiles(start, hashes, stored)).map(([tile, bytes]) => [tilePath(tile), bytes]),
    );
    const found = await rootOf(size, async (tile) => added.get(tilePath(tile)) ?? stored(tile));
    if (!found.equals(root))
      throw new CogError(
        "log-fork",
        `its log does not extend the ${start} leaves copied here; it signed ${JSON.stringify(note)}`,
      );
    const keys: LogKeys = { key, rotations };
    const isNewKey = !head?.keys || (keysSince(head.keys.key, keys)?.length ?? 0) > 1;
    if (leaves.length === 0 && !isNewKey) return;
    // If another replica has extended the copy meanwhile, the checkpoint has to agree with that.
    if (!(await this.#store.extendUpstream(this.#connection.url, head, keys, leaves)))
      await this.#extendCopy(remote, proof, checkpoint);
  }
}
