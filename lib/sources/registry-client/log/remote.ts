// The routes of a log, as a client calls them. Nothing that they return is verified yet.

import { CogError } from "../../../base/errors/index.ts";
import { type HttpResponse, isOutOfReach, readBody } from "../../../base/http/index.ts";
import { LIMITS } from "../../../base/limits.ts";
import {
  HASH_BYTES,
  type HashTile,
  LOG_HEAD_PATH,
  LOG_HEADER,
  LOG_PATH,
  originOf,
  parseBundle,
  type Proof,
  ProofSchema,
  type Tile,
  TILE_WIDTH,
  TileHashes,
  tilePath,
  unproved,
} from "../../../formats/log/index.ts";
import type { Connection } from "../connection.ts";
import { ACCEPT_GZIP } from "../replies.ts";

export class RemoteLog {
  readonly #connection: Connection;
  readonly #folder: string;
  readonly #tiles = new Map<string, Promise<TileHashes>>();
  #firstHead: Promise<Proof | undefined> | undefined;

  constructor(connection: Connection, folder: string = LOG_PATH) {
    this.#connection = connection;
    this.#folder = folder;
  }

  /** `undefined` from a server that has no log. */
  head(tag: string = "0"): Promise<Proof | undefined> {
    return this.#connection.callIfServed(
      { path: LOG_HEAD_PATH, headers: { [LOG_HEADER]: tag } },
      ProofSchema,
    );
  }

  /**
   * The proof by the server's own log. A static server, which sends no header, is asked: an older
   * pull-through mirror has no log, but passes its upstream's proofs on.
   */
  async ownProof({ headers }: HttpResponse, [first]: readonly Proof[]): Promise<Proof | undefined> {
    if (first === undefined || headers[LOG_HEADER] !== undefined) return first;
    this.#firstHead ??= this.head().catch((error: unknown) => {
      if (error instanceof CogError && !isOutOfReach(error)) return undefined;
      throw error;
    });
    const head = await this.#firstHead;
    return head && originOf(head.key) === originOf(first.key) ? first : undefined;
  }

  tile(tile: HashTile): Promise<TileHashes> {
    const hashesIn = (bytes: Buffer, width: number): TileHashes | undefined =>
      bytes.length === width * HASH_BYTES
        ? new TileHashes(bytes.subarray(0, tile.width * HASH_BYTES))
        : undefined;
    const reading = this.#tiles.get(tilePath(tile)) ?? this.#read(tile, hashesIn);
    this.#tiles.set(tilePath(tile), reading);
    return reading;
  }

  leaves(tile: Tile): Promise<Buffer[]> {
    return this.#read(tile, (bytes, width) => {
      const leaves = parseBundle(bytes);
      return leaves?.length === width ? leaves.slice(0, tile.width) : undefined;
    });
  }

  /** A log may drop a partial tile once it has the full one. */
  async #read<T>(tile: Tile, parse: (bytes: Buffer, width: number) => T | undefined): Promise<T> {
    for (const width of new Set([tile.width, TILE_WIDTH])) {
      const call = { path: this.#folder + tilePath({ ...tile, width }), headers: ACCEPT_GZIP };
      const parsed = await this.#connection.send(call, async (response) => {
        if (response.status === 200)
          return parse(await readBody(response.body, LIMITS.replyBytes), width);
        if ([403, 404].includes(response.status)) return undefined;
        throw await this.#connection.refusal(response);
      });
      if (parsed !== undefined) return parsed;
    }
    throw unproved(`${this.#connection.url} lacks a whole ${tilePath(tile)}`);
  }
}
