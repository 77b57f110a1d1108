// The library's exporter bounds neither depth nor work, and believes the sizes that nodes declare.

import * as dagPb from "@ipld/dag-pb";
import { UnixFS } from "ipfs-unixfs";
import { CID } from "multiformats/cid";
import * as raw from "multiformats/codecs/raw";
import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import type { TreeFile } from "../../store/index.ts";
import { byteSize, excerpt } from "../../base/text/index.ts";
import type { Blocks } from "./blocks.ts";

export type Content =
  | (TreeFile & { readonly kind: "file" })
  | { readonly kind: "folder"; readonly files: readonly TreeFile[] };

interface Node {
  readonly type: string;
  readonly data: Uint8Array | undefined;
  readonly links: readonly dagPb.PBLink[];
  /** How many characters of a link's name number its bucket in a sharded folder. */
  readonly bucketDigits: number;
}

const BLOCKS_AT_ONCE = 16;
const FOLDERS: ReadonlySet<string> = new Set(["directory", "hamt-sharded-directory"]);

/** Visits all that `root` leads to, so that reading it afterwards meets no missing block. */
export function contentAt(root: CID, blocks: Blocks): Content {
  const walk = new Walk(blocks);
  const node = walk.visit(root, 0);
  if (FOLDERS.has(node.type)) return { kind: "folder", files: [...walk.files(node, "", 0)] };
  return { ...walk.file(root, node, root.toString(), 0), kind: "file" };
}

/** Has `fetch` add each block that `root` leads to and `blocks` lacks, a level at a time and within the limits. */
export async function completeBlocks(
  root: CID,
  blocks: Blocks,
  fetch: (cid: CID) => Promise<void>,
): Promise<void> {
  const walk = new Walk(blocks);
  const seen = new Set<string>();
  for (let [level, depth] = [[root], 0]; level.length > 0; depth++) {
    const next: CID[] = [];
    await mapLimited(level, BLOCKS_AT_ONCE, async (cid) => {
      if (!blocks.has(cid)) await fetch(cid);
      for (const { Hash } of walk.visit(cid, depth).links) {
        const link = detached(Hash);
        if (!seen.has(link.toString())) next.push(link);
        seen.add(link.toString());
      }
    });
    level = next;
  }
}

/** A copy, since a link's CID would keep its parent's whole block in memory. */
function detached(cid: CID): CID {
  return CID.decode(Uint8Array.from(cid.bytes));
}

/** Counts each visit, as a few blocks that link to one another many times describe a huge tree. */
class Walk {
  readonly #blocks: Blocks;
  #nodes = 0;
  #bytes = 0;

  constructor(blocks: Blocks) {
    this.#blocks = blocks;
  }

  visit(cid: CID, depth: number): Node {
    if (depth > LIMITS.ipfsDepth) throw tooLarge(`${LIMITS.ipfsDepth} levels`);
    const block = this.#blocks.get(cid);
    if ((this.#bytes += block.length) > LIMITS.ipfsBytes)
      throw tooLarge(byteSize(LIMITS.ipfsBytes));
    const node = decodeNode(cid, block);
    if ((this.#nodes += node.links.length) > LIMITS.ipfsNodes)
      throw tooLarge(`${LIMITS.ipfsNodes} nodes`);
    return node;
  }

  *files(folder: Node, prefix: string, depth: number): Iterable<TreeFile> {
    for (const { Hash: cid, Name: label = "" } of folder.links) {
      const node = this.visit(cid, depth + 1);
      const name = label.slice(folder.bucketDigits);
      if (name === "" && folder.bucketDigits > 0 && node.bucketDigits > 0) {
        yield* this.files(node, prefix, depth + 1);
        continue;
      }
      const path = prefix + name;
      if (name === "" || name.includes("/")) throw invalid(path, "is not a valid name");
      if (path.length > LIMITS.pathBytes)
        throw invalid(path, `is longer than ${LIMITS.pathBytes} bytes`);
      if (FOLDERS.has(node.type)) yield* this.files(node, `${path}/`, depth + 1);
      else yield this.file(cid, node, path, depth + 1);
    }
  }

  file(cid: CID, node: Node, path: string, depth: number): TreeFile {
    let size = 0;
    for (const chunk of this.#chunks(node, path, depth)) size += chunk.length;
    const root = detached(cid);
    return { path, size, read: () => new Walk(this.#blocks).#read(root, path) };
  }

  #read(cid: CID, path: string): Iterable<Uint8Array> {
    return this.#chunks(this.visit(cid, 0), path, 0);
  }

  *#chunks({ type, data, links }: Node, path: string, depth: number): Iterable<Uint8Array> {
    if (type === "symlink") throw invalid(path, "is a symbolic link, which a cog cannot hold");
    if (type !== "file" && type !== "raw") throw invalid(path, "is not a plain file");
    if (data?.length) yield data;
    for (const { Hash } of links) yield* this.#chunks(this.visit(Hash, depth + 1), path, depth + 1);
  }
}

function decodeNode(cid: CID, block: Uint8Array): Node {
  if (cid.code === raw.code) return { type: "raw", data: block, links: [], bucketDigits: 0 };
  const node = cid.code === dagPb.code ? decodeUnixFs(block) : undefined;
  if (node === undefined) throw invalid(cid.toString(), "is not a UnixFS file or folder");
  return node;
}

function decodeUnixFs(block: Uint8Array): Node | undefined {
  try {
    const { Data, Links: links } = dagPb.decode(block);
    if (Data === undefined) return undefined;
    const { type, data, fanout } = UnixFS.unmarshal(Data);
    if (type !== "hamt-sharded-directory") return { type, data, links, bucketDigits: 0 };
    return fanout
      ? { type, data, links, bucketDigits: (fanout - 1n).toString(16).length }
      : undefined;
  } catch {
    return undefined;
  }
}

function invalid(what: string, problem: string): CogError {
  return new CogError("invalid-tree", `\`${excerpt(what)}\` ${problem}`);
}

function tooLarge(limit: string): CogError {
  return new CogError("too-large", `it unfolds to more than the limit of ${limit}`);
}
