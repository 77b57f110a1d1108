// Signs checkpoints, and makes proofs under them. Writes need no key: a leaf is signed when it is read.

import { LRUCache } from "lru-cache";
import { CogError } from "../../lib/base/errors/index.ts";
import {
  type Checkpoint,
  checkpointTag,
  consistencySpans,
  inclusionSpans,
  logId,
  originOf,
  packHashes,
  type Proof,
  readCheckpoint,
  rootOf,
  signCheckpoint,
  signProof,
  type Subject,
  subtreeHashes,
  type TileHashes,
  tilePath,
  type TileReader,
} from "../../lib/formats/log/index.ts";
import { batchLoader } from "../reads/index.ts";
import { type LogHead, OWN_LOG, tileReader, type TransparencyLog } from "../storage/index.ts";
import { ensureSigner, type Signer, signerOf } from "./key.ts";

/** 16 KiB each. They cover a log of 260,000 leaves. */
const CACHED_TILES = 1024;

interface Signed extends Signer {
  readonly checkpoint: Checkpoint;
  /** The value of `LOG_HEADER`. */
  readonly tag: string;
}

/** The log as it was at `time`, in seconds. */
export interface Head extends Signed {
  readonly time: number;
}

export class Prover {
  readonly #log: TransparencyLog;
  readonly #keyFile: string | undefined;
  readonly #tiles = new LRUCache<string, TileHashes>({ max: CACHED_TILES });
  readonly #heads = batchLoader(async () => new Map([[OWN_LOG, await this.#readHead()]]));
  #signer: Signer;
  #last: Signed | undefined;

  static async open(log: TransparencyLog, keyFile: string | undefined): Promise<Prover> {
    return new Prover(log, keyFile, await ensureSigner(log, keyFile));
  }

  private constructor(log: TransparencyLog, keyFile: string | undefined, signer: Signer) {
    this.#log = log;
    this.#keyFile = keyFile;
    this.#signer = signer;
  }

  /** Covers every write that was acknowledged before the call, on any replica. */
  async head(): Promise<Head> {
    return (await this.#heads([OWN_LOG])).get(OWN_LOG) as Head;
  }

  /** Proves the last leaf of each subject that has one. */
  async prove(
    { keys, secret, checkpoint, time }: Head,
    subjects: readonly Subject[],
  ): Promise<Proof> {
    const { size } = checkpoint;
    const last = [...(await this.#log.lastLeaves(subjects, size)).values()];
    const leaves = last.map(({ position, text }): Proof["leaves"][number] => [position, text]);
    const spans =
      last.length > 0
        ? inclusionSpans(
            size,
            last.map(({ position }) => position),
          )
        : [];
    const hashes = await subtreeHashes(size, spans, this.#reader(OWN_LOG, logId(keys.key)));
    return signProof(keys, secret, checkpoint, leaves, hashes, time);
  }

  /** Proves the subjects under the latest checkpoint, for a client that has seen `from` leaves. */
  async proveLatest(subjects: readonly Subject[], from: number): Promise<Proof> {
    return this.withConsistency(await this.prove(await this.head(), subjects), from);
  }

  /** Adds the consistency proof for a client that has seen `from` leaves. */
  async withConsistency(
    proof: Proof,
    from: number,
    whose: "own" | "upstream's" = "own",
  ): Promise<Proof> {
    const size = readCheckpoint(proof.checkpoint)?.size ?? 0;
    if (from === 0 || from >= size) return proof;
    const id = logId(proof.key);
    const read = this.#reader(whose === "own" ? OWN_LOG : id, id);
    const hashes = await subtreeHashes(size, consistencySpans(from, size), read);
    return { ...proof, consistency: { from, hashes: packHashes(hashes) } };
  }

  async #readHead(): Promise<Head> {
    const [time, before] = [Math.floor(Date.now() / 1000), this.#last];
    const head = await this.#log.head();
    const isSame = before?.checkpoint.size === head.size && before.keys.key === head.keys?.key;
    return { ...(isSame ? before : await this.#sign(head, before)), time };
  }

  /** Refuses to contradict what this process has signed, as after an edit of the database or a lossy fail-over. */
  async #sign(head: LogHead, before: Signed | undefined): Promise<Signed> {
    if (head.keys?.key !== this.#signer.keys.key) this.#signer = this.#newSigner(head);
    const { keys, secret } = this.#signer;
    const read = tileReader(this.#log, OWN_LOG);
    if (before && originOf(before.keys.key) === originOf(keys.key)) {
      const { size, root } = before.checkpoint;
      if (head.size < size || !root.equals(await rootOf(size, read)))
        throw new Error(
          `the database no longer holds the ${size} leaves that were signed; see \`cog registry log-key reset\``,
        );
    }
    const root = await rootOf(head.size, read);
    const checkpoint = signCheckpoint({ size: head.size, root }, keys.key, secret);
    const signed = { keys, secret, checkpoint, tag: checkpointTag(checkpoint) };
    if (this.#last === before || head.size > (this.#last?.checkpoint.size ?? 0))
      this.#last = signed;
    return signed;
  }

  /** The error goes to clients, so it names no file. */
  #newSigner(head: LogHead): Signer {
    try {
      return signerOf(head, this.#keyFile);
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      throw new CogError(
        "no-log-key",
        "the key of the registry's log was replaced, and this server lacks the new one",
        {
          hint: "try again once its operator has given it the key's file",
        },
      );
    }
  }

  #reader(log: string, id: string): TileReader {
    const read = tileReader(this.#log, log);
    return async (tile) => {
      const key = `${log} ${id} ${tilePath(tile)}`;
      const hashes = this.#tiles.get(key) ?? (await read(tile));
      this.#tiles.set(key, hashes);
      return hashes;
    };
  }
}
