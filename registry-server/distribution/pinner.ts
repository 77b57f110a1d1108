import { openAsBlob } from "node:fs";
import { rm } from "node:fs/promises";
import * as v from "valibot";
import { messageOf } from "../../lib/base/errors/index.ts";
import type { Archive, Storage } from "../storage/index.ts";
import { verified } from "./verified.ts";

const RETRY_MS = 60_000;
const IMPORT_TIMEOUT_MS = 300_000;

const RootLineSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    Root: v.object({ Cid: v.object({ "/": v.string() }), PinErrorMsg: v.optional(v.literal("")) }),
  }),
);

class NodeDown extends Error {}

/** Pins each release that has no CID yet. Pinning twice is harmless, so replicas need no lock. */
export class Pinner {
  readonly #storage: Storage;
  readonly #api: string;
  readonly #warn: (message: string) => void;
  readonly #stopping = new AbortController();
  readonly #timer = setInterval(() => this.wake(), RETRY_MS).unref();
  #rounds = Promise.resolve();
  #isQueued = false;

  constructor(storage: Storage, api: string, warn: (message: string) => void) {
    this.#storage = storage;
    this.#api = api;
    this.#warn = warn;
  }

  wake(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#rounds = this.#rounds
      .then(() => this.#round())
      .catch((error: unknown) => this.#warn(`pinning is put off: ${messageOf(error)}`));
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
        await this.#import(car, cid);
        return cid;
      } finally {
        await rm(car, { force: true });
      }
    });
  }

  /** Kubo reports a failed pin in a line of a reply whose status is 200. */
  async #import(car: string, cid: string): Promise<void> {
    const body = new FormData();
    body.set("file", await openAsBlob(car), "archive.car");
    const signal = AbortSignal.any([this.#stopping.signal, AbortSignal.timeout(IMPORT_TIMEOUT_MS)]);
    const url = `${this.#api}/api/v0/dag/import?pin-roots=true`;
    const reply = await fetch(url, { method: "POST", body, signal }).catch(() => {
      throw new NodeDown(`the IPFS node at ${this.#api} does not answer`);
    });
    const lines = (await reply.text()).split("\n").map((line) => v.safeParse(RootLineSchema, line));
    if (!reply.ok || !lines.some((line) => line.success && line.output.Root.Cid["/"] === cid))
      throw new Error(`the IPFS node did not confirm ${cid} (status ${reply.status})`);
  }
}
