import type { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";
import type { Git } from "./run.ts";

const BATCH_BYTES = 16 * 1024 * 1024;
const HEADER_BYTES = 128;

/** A commit whose files lie below `prefix`: the repository's own, or a submodule's. */
export interface Checkout {
  readonly git: Git;
  readonly url: string;
  readonly commit: string;
  /** Empty, or a path that ends in `/`. */
  readonly prefix: string;
  /** How many submodules deep it lies. */
  readonly depth: number;
}

export interface GitFile {
  readonly path: string;
  readonly id: string;
  readonly size: number;
  readonly owner: Checkout;
}

/** Reads any of `files`; in their order, that takes one git for each batch of one repository's. */
export function blobReader(files: readonly GitFile[]): (file: GitFile) => Promise<Buffer> {
  const places = new Map(files.map((file, index) => [file, index]));
  let held = new Map<string, Buffer>();
  return async (file) => {
    if (!held.has(file.id)) held = await readBatch(file.owner.git, files.slice(places.get(file)));
    const bytes = held.get(file.id);
    if (bytes?.length === file.size) return bytes;
    throw unreadable(file);
  };
}

export function unreadable({ path, owner }: Pick<GitFile, "path" | "owner">): CogError {
  return owner.git.failure(`git cannot read \`${excerpt(path, 200)}\``);
}

async function readBatch(git: Git, files: readonly GitFile[]): Promise<Map<string, Buffer>> {
  let [input, bytes] = ["", 0];
  for (const { id, size, owner } of files) {
    if (owner.git !== git || (bytes > 0 && bytes + size > BATCH_BYTES)) break;
    input += `${id}\n`;
    bytes += size + HEADER_BYTES;
  }
  const maxBytes = bytes + BATCH_BYTES;
  const output = await git.output(["cat-file", "--batch"], { input, maxBytes });
  const blobs = new Map<string, Buffer>();
  for (let at = 0; at < output.length;) {
    const start = output.indexOf("\n", at) + 1;
    const [id = "", type, size] = output.toString("latin1", at, start - 1).split(" ");
    if (type !== "blob") break;
    blobs.set(id, output.subarray(start, start + Number(size)));
    at = start + Number(size) + 1;
  }
  return blobs;
}
