import type { Release } from "../../../lib/protocol/index.ts";
import { unknownVersion } from "../../domain/catalogue.ts";
import type { Metadata } from "../../storage/index.ts";
import type { ApiRows } from "./api-rows.ts";
import { Costly } from "./costly.ts";

const BUDGET = 48 * 1024 * 1024;
const ROW_BYTES = 200;

export class Apis {
  readonly #metadata: Metadata;
  readonly #rows = new Costly<ApiRows>(BUDGET, (rows) =>
    (rows ?? []).reduce(
      (total, { path, before = "", after = "" }) =>
        total + ROW_BYTES + 2 * path.length + before.length + after.length,
      0,
    ),
  );

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
  }

  /** The release's items or, given `since`, what changed since that release. */
  rows(name: string, release: Release, since?: Release): Promise<ApiRows> {
    return this.#rows.get(`${release.checksum} ${since?.checksum}`, async () => {
      // Imported apart, so that its thread does not load the whole server.
      const { readRows } = await import("./api-rows.ts");
      const before = since && (await this.#stored(name, since));
      return readRows({ before, after: await this.#stored(name, release) });
    });
  }

  async #stored(name: string, { version }: Release): Promise<Uint8Array> {
    const api = await this.#metadata.releaseApi(name, version);
    if (api === undefined) throw unknownVersion(name, version);
    return api;
  }
}
