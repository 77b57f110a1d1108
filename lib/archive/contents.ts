import { createHash, type Hash } from "node:crypto";
import { LIMITS } from "../base/limits.ts";
import { sha256Hex } from "../formats/signing/index.ts";
import { byteSize } from "../base/text/index.ts";
import { invalidArchive, tooLarge } from "./errors.ts";
import { type ArchiveFile, type ArchiveSink, OWN_FILES } from "./model.ts";
import { PathSet, quoted } from "./paths.ts";
import { joined } from "./tar-reader.ts";

const OWN_FILE_LIMITS: ReadonlyMap<string, number> = new Map([
  [OWN_FILES.manifest, LIMITS.manifestBytes],
  [OWN_FILES.compilerManifest, LIMITS.manifestBytes],
  [OWN_FILES.signature, LIMITS.signatureBytes],
]);

export function checkUnpackedSize(bytes: number): void {
  if (bytes > LIMITS.unpackedBytes)
    throw tooLarge(`unpacks to more than the limit of ${byteSize(LIMITS.unpackedBytes)}`);
}

/** Checks each file's path and declared size before the sink receives it, and hashes its bytes. */
export class Contents {
  readonly files: ArchiveFile[] = [];
  /** The bytes of the `OWN_FILES` read so far. */
  readonly own = new Map<string, Buffer>();
  readonly #sink: ArchiveSink | undefined;
  readonly #paths = new PathSet();
  #unpacked = 0;
  #path = "";
  #size = 0;
  /** The hex digest of a file that came in one piece, which costs far less than a `Hash`. */
  #hash: string | Hash | undefined;
  #kept: Buffer[] | undefined;

  constructor(sink: ArchiveSink | undefined) {
    this.#sink = sink;
  }

  open(path: string, size: number): void {
    const problem = this.#paths.add(path);
    if (problem !== undefined) throw invalidArchive(problem);
    checkUnpackedSize((this.#unpacked += size));
    const limit = OWN_FILE_LIMITS.get(path);
    if (limit !== undefined && size > limit)
      throw tooLarge(`has a ${quoted(path)} larger than the limit of ${byteSize(limit)}`);
    this.#path = path;
    this.#size = size;
    this.#hash = undefined;
    this.#kept = limit === undefined ? undefined : [];
    this.#sink?.open(path, size);
  }

  write(chunk: Buffer): void {
    if (typeof this.#hash === "object") this.#hash.update(chunk);
    else if (chunk.length === this.#size) this.#hash = sha256Hex(chunk);
    else this.#hash = createHash("sha256").update(chunk);
    this.#kept?.push(Buffer.from(chunk));
    this.#sink?.write(chunk);
  }

  close(): void {
    const hash = this.#hash ?? sha256Hex("");
    const sha256 = typeof hash === "string" ? hash : hash.digest("hex");
    this.files.push({ path: this.#path, size: this.#size, sha256 });
    if (this.#kept !== undefined) this.own.set(this.#path, joined(this.#kept));
    this.#sink?.close();
  }
}
