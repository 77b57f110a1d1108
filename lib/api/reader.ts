import { CogError } from "../errors/index.ts";
import { LIMITS } from "../limits/index.ts";
import { sha256Hex } from "../signing/index.ts";
import { byteSize, compareText, decodeText } from "../text/index.ts";
import { Budget } from "./budget.ts";
import { Compactor } from "./compact.ts";
import type { Block, FileContents } from "./declarations.ts";
import type { Api, ApiItem, Unread } from "./format.ts";
import { parseFile } from "./parser.ts";
import { publicItems } from "./surface.ts";
import { TokenSpace } from "./tokens.ts";

/** Takes the files of one cog in any order, and can be finished once. Throws only `api-too-large`. */
export class ApiReader {
  private readonly files = new Map<string, FileContents>();
  private readonly budget = new Budget();
  private readonly space = new TokenSpace();
  private readonly compactor = new Compactor();

  add(path: string, bytes: Uint8Array): void {
    this.files.set(path, this.compactor.compact(this.read(path, bytes)));
  }

  finish(features: readonly string[]): Api {
    const unread: Unread[] = [];
    const items = publicItems(this.drain(unread), this.budget);
    return {
      format: 1,
      items: items.sort(compareItems),
      features: [...new Set(features)].toSorted(),
      unread,
    };
  }

  private *drain(unread: Unread[]): Iterable<Block> {
    for (const path of [...this.files.keys()].sort(compareText)) {
      const file = this.files.get(path);
      this.files.delete(path);
      for (const each of file?.unread ?? []) unread.push(each);
      yield* file?.blocks ?? [];
    }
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
