// What the pages show of a release's files.

import {
  type ArchiveSink,
  collectingSink,
  type VerifiedArchive,
  verifyArchive,
} from "../../../lib/archive/index.ts";
import { CogError, messageOf } from "../../../lib/base/errors/index.ts";
import { LIMITS } from "../../../lib/base/limits.ts";
import type { Release } from "../../../lib/formats/protocol/index.ts";
import { byteSize, decodeText } from "../../../lib/base/text/index.ts";
import { docsOf, HTML_FOLDER, readmeSink } from "../../domain/docs.ts";
import type { ReleaseDocs, Storage } from "../../storage/index.ts";
import { type Html, html } from "../html.ts";
import { RenderCache } from "./render-cache.ts";
import { renderMarkdown, renderPlain } from "./markdown.ts";

const SMALL_BUDGET = 8 * 1024 * 1024;
/** Roughly what a file costs in memory beyond its bytes. */
const ENTRY_BYTES = 600;

type Files = ReadonlyMap<string, Buffer>;

export class Archives {
  readonly #storage: Storage;
  readonly #readmes = new RenderCache<Html>(SMALL_BUDGET, ({ markup }) => 2 * markup.length);
  readonly #unrecorded = new RenderCache<ReleaseDocs>(
    SMALL_BUDGET,
    ({ readme }) => ENTRY_BYTES + (readme?.length ?? 0),
  );
  readonly #sites = new RenderCache<Files>(3 * LIMITS.servedDocsBytes, (files) =>
    [...files.values()].reduce((total, { length }) => total + length + ENTRY_BYTES, 0),
  );

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  async docs(name: string, release: Release): Promise<ReleaseDocs> {
    const recorded = await this.#storage.metadata.listings.docs(name, release.version);
    if (recorded) return recorded;
    return this.#unrecorded.get(release.checksum, async () => {
      const readmes = readmeSink();
      return docsOf((await this.#unpack(release, readmes)).files, readmes);
    });
  }

  /** `docsAddress` is where its links to `docs/html` lead. */
  async readme(
    { checksum }: Release,
    { readmePath, readme }: ReleaseDocs,
    docsAddress: string,
  ): Promise<Html> {
    if (readmePath === null) return html`<p class="quiet">This release has no README.</p>`;
    if (readme === null)
      return unshown(`${readmePath} is larger than ${byteSize(LIMITS.readmeBytes)}`);
    return this.#readmes.get(`${checksum} ${docsAddress}`, () => {
      try {
        const { text } = decodeText(readme, readmePath);
        return /\.m\w+$/i.test(readmePath) ? renderMarkdown(text, docsAddress) : renderPlain(text);
      } catch (error) {
        if (error instanceof CogError) return unshown(error.message);
        throw error;
      }
    });
  }

  /** A file of `docs/html`. The first one asked for unpacks them all. */
  async htmlFile(
    release: Release,
    { htmlBytes }: ReleaseDocs,
    path: string,
  ): Promise<Buffer | undefined> {
    if (htmlBytes === 0) return undefined;
    if (htmlBytes > LIMITS.servedDocsBytes) {
      const limit = byteSize(LIMITS.servedDocsBytes);
      throw new CogError("not-found", `this documentation is larger than the limit of ${limit}`, {
        hint: `install the cog, and open its \`${HTML_FOLDER}\` in \`target/cogs\``,
      });
    }
    const files = await this.#sites.get(release.checksum, async () => {
      const sink = collectingSink((file) => file.startsWith(HTML_FOLDER));
      await this.#unpack(release, sink);
      return sink.files;
    });
    return files.get(HTML_FOLDER + path);
  }

  async #unpack({ checksum, size }: Release, sink: ArchiveSink): Promise<VerifiedArchive> {
    const bytes = await this.#storage.blobs.read(checksum, { start: 0, end: size - 1 });
    return verifyArchive(bytes, { checksum, sink }).catch((error: unknown) => {
      // It passed once, so this is the store's fault and not the visitor's.
      throw error instanceof CogError && error.code === "checksum-mismatch"
        ? new Error(`the blob ${checksum} is damaged: ${messageOf(error)}`)
        : error;
    });
  }
}

function unshown(cause: string): Html {
  return html`<p class="quiet">The README is only in the archive: ${cause}.</p>`;
}
