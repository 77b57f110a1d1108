import { rm } from "node:fs/promises";
import { messageOf } from "../../lib/base/errors/index.ts";
import type { Warn } from "../../lib/base/http/index.ts";
import type { Outgoing } from "../outgoing/index.ts";
import type { Archive, Storage } from "../storage/index.ts";
import { importCar, type IpfsNode, NodeDown } from "./kubo.ts";
import { verified } from "./verified.ts";

const RETRY_MS = 60_000;

/** Pins each release that has no CID yet. Pinning twice is harmless, so replicas need no lock. */
export class Pinner {
  readonly #storage: Storage;
  readonly #node: IpfsNode;
  readonly #warn: Warn;
  readonly #stopping = new AbortController();
  readonly #timer = setInterval(() => this.wake(), RETRY_MS).unref();
  #rounds = Promise.resolve();
  #isQueued = false;

  constructor(storage: Storage, api: string, outgoing: Outgoing, warn: Warn) {
    this.#storage = storage;
    this.#node = { api, outgoing };
    this.#warn = warn;
  }

  wake(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#rounds = this.#rounds
      .then(() => this.#round())
      .catch((error: unknown) => this.#warn(`pinning is postponed: ${messageOf(error)}`));
  }

  stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopping.abort();
    return this.#rounds;
  }

  async #round(): Promise<void> {
    this.#isQueued = false;
    const { pins } = this.#storage.metadata;
    for (let after: string | undefined = ""; after !== undefined;) {
      const page = await pins.pending(after);
      for (const archive of page) {
        if (this.#stopping.signal.aborted) return;
        try {
          await pins.record(archive.cog, archive.checksum, await this.#pin(archive));
        } catch (error) {
          if (error instanceof NodeDown) throw error;
          this.#warn(`cannot pin ${archive.checksum}: ${messageOf(error)}`);
        }
      }
      after = page.at(-1)?.checksum;
    }
  }

  async #pin(archive: Archive): Promise<string> {
    const { blobs, uploads } = this.#storage;
    const { writeCar } = await import("../../lib/sources/ipfs/index.ts");
    const bytes = await blobs.read(archive.checksum, { start: 0, end: archive.size - 1 });
    return uploads.hold(verified(bytes, archive), async (file) => {
      const car = `${file}.car`;
      try {
        const cid = await writeCar(file, car);
        await importCar(this.#node, car, cid, this.#stopping.signal);
        return cid;
      } finally {
        await rm(car, { force: true });
      }
    });
  }
}
