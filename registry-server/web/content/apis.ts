import type { Release } from "../../../lib/formats/protocol/index.ts";
import { readRows } from "../../domain/api-jobs.ts";
import type { ApiRows } from "../../domain/api-rows.ts";
import { unknownVersion } from "../../domain/cogs.ts";
import { apiFromSources, unlessOutdated } from "../../domain/stored-apis.ts";
import type { Storage } from "../../storage/index.ts";
import { RenderCache } from "./render-cache.ts";

const BUDGET = 24 * 1024 * 1024;
/** What an entry, or a page or row in one, takes besides its contents. */
const OVERHEAD = 200;

export class Apis {
  readonly #storage: Storage;
  readonly #rows = new RenderCache<ApiRows | null>(
    BUDGET,
    (rows) => OVERHEAD + (rows ? bytesOf(rows) : 0),
  );

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  /** The release's items or, given `since`, what changed since that release. */
  rows(name: string, release: Release, since?: Release): Promise<ApiRows | null> {
    return this.#rows.get(`${release.checksum} ${since?.checksum}`, async () => {
      const rowsBy = async (
        apiOf: (one: Release) => Promise<Uint8Array>,
      ): Promise<ApiRows | null> => readRows(await apiOf(release), since && (await apiOf(since)));
      const rows = await unlessOutdated(rowsBy((one) => this.#stored(name, one)));
      return rows === undefined ? rowsBy((one) => apiFromSources(this.#storage, one)) : rows;
    });
  }

  async #stored(name: string, { version }: Release): Promise<Uint8Array> {
    const api = await this.#storage.metadata.releaseApi(name, version);
    if (api === undefined) throw unknownVersion(name, version);
    return api;
  }
}

function bytesOf({ paths, packed: { pages, rest } }: ApiRows): number {
  return [...pages, ...rest].reduce(
    (total, { length }) => total + OVERHEAD + length,
    2 * paths.length,
  );
}
