// Index entries and the list of advisories, each with its proof.

import { LRUCache } from "lru-cache";
import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { attachProofs, parseLeaf, type Proof, type Subject } from "../../lib/formats/log/index.ts";
import type { Served } from "../reads/index.ts";
import type { Head, Prover } from "./prover.ts";

/** A proof that is younger than this, and under the latest checkpoint, is not signed again. */
export const RENEWAL_SECONDS = 60;

const CACHED_BYTES = 12 * 1024 * 1024;
const ATTEMPTS = 20;

export interface Proved {
  readonly served: Served;
  readonly head: Head;
  readonly proof: Proof;
  /** `false` if the proof's leaf is not about these bytes. */
  readonly isLogged: boolean;
  /** The whole reply. */
  readonly bytes: Buffer;
}

export class ProvedReplies {
  readonly #prover: Prover;
  readonly #cache = new LRUCache<string, Proved>({
    maxSize: CACHED_BYTES,
    // Each also holds its entry and its proof unserialised.
    sizeCalculation: ({ bytes }) => 3 * bytes.length,
  });

  constructor(prover: Prover) {
    this.#prover = prover;
  }

  /**
   * A write may come between `load` and the proof, so it tries again until they agree. If they differ under
   * the same leaf twice, the database was edited: that is served as it is, for clients to refuse.
   */
  async get(subject: Subject, load: () => Promise<Served>): Promise<Proved> {
    let [served, head] = await Promise.all([load(), this.#prover.head()]);
    let earlier: number | undefined;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const cached = this.#cache.get(subject);
      const isCurrent =
        cached?.head.tag === head.tag && head.time - cached.proof.time < RENEWAL_SECONDS;
      if (isCurrent && cached.served === served) return cached;
      const proof = isCurrent ? cached.proof : await this.#prover.prove(head, [subject]);
      const [position = -1, leaf = ""] = proof.leaves[0] ?? [];
      const isLogged = parseLeaf(leaf)?.digest === served.digest;
      if (isLogged || position === earlier) {
        const proved = {
          served,
          head,
          proof,
          isLogged,
          bytes: replyOf(served, proof, served.proofs),
        };
        this.#cache.set(subject, proved);
        return proved;
      }
      earlier = position;
      served = await load();
      head = await this.#prover.head();
    }
    throw new CogError("busy", "the entry kept changing while it was read");
  }

  /** The reply for a client that has seen `from` leaves, of this log or of the upstream's. */
  bytesFor(proved: Proved, from: number): Buffer | Promise<Buffer> {
    const { served, head, proof, bytes } = proved;
    if (from === 0 || (from === head.checkpoint.size && served.proofs.length === 0)) return bytes;
    const key = `${proof.stamp} ${from}`;
    const cached = this.#cache.get(key);
    return cached?.served === served ? cached.bytes : this.#withConsistency(proved, from, key);
  }

  async #withConsistency(proved: Proved, from: number, key: string): Promise<Buffer> {
    const { served, proof } = proved;
    // The tiles of the upstream's own log are copied, but not those of a log behind it.
    const others = await Promise.all(
      served.proofs.map((passed) =>
        this.#prover.withConsistency(passed, from, "upstream's").catch(() => passed),
      ),
    );
    const bytes = replyOf(served, await this.#prover.withConsistency(proof, from), others);
    this.#cache.set(key, { ...proved, bytes });
    return bytes;
  }
}

function replyOf({ body }: Served, own: Proof, others: readonly Proof[]): Buffer {
  return Buffer.from(attachProofs({ body, proofs: [own, ...others].slice(0, LIMITS.replyProofs) }));
}
