import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { sha256Hex } from "../formats/signing/index.ts";
import { byteSize, compareText, decodeText } from "../base/text/index.ts";
import { PackedBlocks } from "./blocks.ts";
import { Budget } from "./budget.ts";
import type { FileContents } from "./declarations.ts";
import { type Api, type ApiItem, READER, type Unread } from "./format.ts";
import { mountedAmong } from "./layout.ts";
import { PackedList, packSorted } from "./packed.ts";
import { parseFile } from "./parser.ts";
import { publicItems } from "./surface.ts";
import { TokenSpace } from "./tokens.ts";

/** Takes the files of one cog in any order, and can be finished once. Throws only `api-too-large`. */
export class ApiReader {
  private readonly blocks = new PackedBlocks();
  /** The file of each block. */
  private readonly files: string[] = [];
  private readonly unread = new PackedList<Unread>();
  private readonly budget = new Budget();
  private readonly space = new TokenSpace();

  add(path: string, bytes: Uint8Array): void {
    const { blocks, unread } = this.read(path, bytes);
    for (const each of unread) this.unread.push(each);
    for (const block of blocks) {
      this.blocks.push(block);
      this.files.push(path);
    }
  }

  finish(features: readonly string[]): Api {
    const { blocks, files, budget } = this;
    const isMounted = mountedAmong([...files, ...[...this.unread].map(({ file }) => file)]);
    const order = [...files.keys()]
      .filter((at) => isMounted(files[at] ?? ""))
      .sort((a, b) => compareText(files[a] ?? "", files[b] ?? ""));
    return {
      format: 1,
      reader: READER,
      items: packSorted(publicItems(blocks, order, budget), compareItems),
      features: [...new Set(features)].toSorted(),
      unread: [...this.unread]
        .filter(({ file }) => isMounted(file))
        .sort((a, b) => compareText(a.file, b.file)),
    };
  }

  private read(file: string, bytes: Uint8Array): FileContents {
    const unread = (problem: string): FileContents => ({
      blocks: [],
      unread: [{ file, line: 1, problem, digest: sha256Hex(bytes) }],
    });
    if (bytes.length > LIMITS.apiSourceBytes)
      return unread(`it is over ${byteSize(LIMITS.apiSourceBytes)}`);
    try {
      return parseFile(file, decodeText(bytes, file).text, this.budget, this.space);
    } catch (error) {
      if (error instanceof CogError && error.code === "invalid-encoding")
        return unread(error.message);
      throw error;
    }
  }
}

function compareItems(a: ApiItem, b: ApiItem): number {
  return (
    compareText(a.path, b.path) ||
    compareText(a.kind, b.kind) ||
    compareText(a.signature, b.signature) ||
    compareText(a.cfg?.join() ?? "", b.cfg?.join() ?? "")
  );
}
