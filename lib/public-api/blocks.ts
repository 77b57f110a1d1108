import type { Block } from "./declarations.ts";
import { PackedList } from "./packed.ts";

export type Part<Key extends keyof Block> = Pick<Block, "file" | "path" | Key>;

export interface Outline extends Part<"mounts" | "cogNames"> {
  /** The definitions that declare modules. */
  readonly modules: Block["definitions"];
  /** The last name of each type and protocol in the headers of its implementations. */
  readonly namesInHeaders: readonly string[];
}

/** Blocks in three parts under one index, so that each step unpacks only the part that it reads. */
export class PackedBlocks {
  readonly outlines = new PackedList<Outline>();
  readonly items = new PackedList<Part<"definitions">>();
  readonly implementations = new PackedList<Part<"implementations">>();

  push({ file, path, mounts, cogNames, definitions, implementations }: Block): void {
    const modules = definitions.filter(({ kind }) => kind === "module");
    const namesInHeaders = implementations.flatMap(({ type, protocol = [] }) => [
      ...type.slice(-1),
      ...protocol.slice(-1),
    ]);
    this.outlines.push({ file, path, mounts, cogNames, modules, namesInHeaders });
    this.items.push({
      file,
      path,
      definitions: definitions.filter(({ kind }) => kind !== "module"),
    });
    this.implementations.push({ file, path, implementations });
  }
}
