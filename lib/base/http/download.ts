// The body of a file that never changes, resumed from where a connection broke.

import { setTimeout as sleep } from "node:timers/promises";
import { backOffMs } from "./back-off.ts";
import { ConnectionError } from "./failures.ts";
import type { OpenResponse } from "./transport.ts";

/** Sends the request again with a `Range`, and retries it whenever `begin` meets a broken connection. */
type RequestRange = (range: string, begin: (reply: OpenResponse) => Promise<Part>) => Promise<Part>;

interface Part {
  readonly chunks: AsyncIterator<Uint8Array>;
  /** Absent if the reply is not the rest of the file. */
  readonly first?: IteratorResult<Uint8Array>;
}

export class Download {
  readonly #requestRange: RequestRange;
  /** A `Content-Encoding` that was not undone. A range with another one counts other bytes. */
  readonly #label: string | undefined;
  #reply: OpenResponse;

  constructor(reply: OpenResponse, requestRange: RequestRange) {
    this.#reply = reply;
    this.#label = reply.headers["content-encoding"];
    this.#requestRange = requestRange;
  }

  /**
   * If the server cannot resume, this rethrows the connection error, so that the whole request
   * starts again.
   */
  async *body(): AsyncIterable<Uint8Array> {
    let part: Part = { chunks: this.#reply.body[Symbol.asyncIterator]() };
    for (let received = 0; ;) {
      try {
        let next = part.first ?? (await part.chunks.next());
        for (; !next.done; next = await part.chunks.next()) {
          received += next.value.length;
          yield next.value;
        }
        return;
      } catch (error) {
        if (!(error instanceof ConnectionError) || received === 0) throw error;
        part = await this.#rest(received);
        if (part.first === undefined) throw error;
      }
    }
  }

  close(): void {
    this.#reply.close();
  }

  async #rest(start: number): Promise<Part> {
    this.close();
    await sleep(backOffMs(0));
    return this.#requestRange(`bytes=${start}-`, async (reply) => {
      this.#reply = reply;
      const chunks = reply.body[Symbol.asyncIterator]();
      if (reply.headers["content-encoding"] !== this.#label) return { chunks };
      // Read here, so that a try which brings no byte counts against the retries.
      return isRest(reply, start) ? { chunks, first: await chunks.next() } : { chunks };
    });
  }
}

function isRest({ status, headers }: OpenResponse, start: number): boolean {
  const [, first, last, size] =
    /^bytes (\d+)-(\d+)\/(\d+)$/i.exec(headers["content-range"] ?? "") ?? [];
  return status === 206 && Number(first) === start && Number(last) + 1 === Number(size);
}
