import type { AST } from "toml-eslint-parser";
import type { StyledText } from "../text/index.ts";
import { tomlKey, tomlValue, type WritableValue } from "../toml/index.ts";
import {
  type Container,
  outline,
  type Pair,
  type Path,
  requireEditable,
  samePath,
  startsWith,
} from "./outline.ts";

type Range = readonly [start: number, end: number];

/** Edits by splicing the text at the parser's ranges. */
export class TomlEditor {
  #text: string;
  readonly #style: StyledText["style"];

  /** `path` is how an error names the file. */
  constructor({ text, style, path = "the file" }: StyledText & { readonly path?: string }) {
    requireEditable(text, path);
    this.#text = text;
    this.#style = style;
  }

  result(): StyledText {
    return { text: this.#text, style: this.#style };
  }

  /** Replaces the value at `path`, or adds it: in order, where its neighbours are sorted. */
  set(path: Path, value: WritableValue): void {
    const { containers, pairs } = outline(this.#text);
    const existing = pairs.find((pair) => samePath(pair.path, path));
    if (existing) return this.#splice(existing.node.value.range, inStyleOf(existing, value));
    const parent = path.slice(0, -1);
    const container = containers
      .filter((found) => startsWith(parent, found.path))
      .sort((a, b) => b.path.length - a.path.length)[0];
    const siblings = pairs.filter(
      (pair) => pair.node.parent === container?.node && startsWith(pair.path, parent),
    );
    if (
      container &&
      (samePath(container.path, parent) ||
        siblings.length > 0 ||
        container.node.type === "TOMLInlineTable")
    ) {
      const line = `${dotted(path.slice(container.path.length))} = ${tomlValue(value)}`;
      return this.#insert(container.node, siblings, path, line);
    }
    this.#append([`[${dotted(parent)}]`, `${dotted(path.slice(-1))} = ${tomlValue(value)}`]);
  }

  /** Removes `path` and all below it. Comments on lines of their own stay. */
  remove(path: Path): void {
    for (;;) {
      const { containers, pairs } = outline(this.#text);
      const pair = pairs.find((found) => startsWith(found.path, path))?.node;
      const table = containers.find((found) => startsWith(found.path, path))?.node;
      if (pair?.parent.type === "TOMLInlineTable") this.#removeListed(pair.parent.body, pair);
      else if (pair) this.#removeLines(pair.range);
      else if (table) this.#removeLines([table.range[0], table.range[0]]);
      else return;
    }
  }

  /** Adds to the end of the list at `path`: on a line of its own, if the last item has one. */
  addItem(path: Path, item: string): void {
    const list = outline(this.#text).pairs.find((pair) => samePath(pair.path, path))?.node.value;
    if (list?.type !== "TOMLArray") return this.set(path, [item]);
    const value = tomlValue(item);
    const opening = list.range[0] + 1;
    const [start, end] = list.elements.at(-1)?.range ?? [];
    if (start === undefined || end === undefined) return this.#splice([opening, opening], value);
    const indent = this.#text.slice(this.#lineStart(start), start);
    const lineEnd = this.#lineEnd(end);
    const rest = /^\s*(,?)\s*(#|$)/.exec(this.#text.slice(end, lineEnd));
    if (indent.trim() !== "" || !rest) return this.#splice([end, end], `, ${value}`);
    this.#splice([lineEnd, lineEnd], this.#style.newline + indent + value + rest[1]);
    if (rest[1] === "") this.#splice([end, end], ",");
  }

  /** Removes each string of the list at `path` that `unwanted` picks. */
  removeItems(path: Path, unwanted: (item: string) => boolean): void {
    for (;;) {
      const list = outline(this.#text).pairs.find((pair) => samePath(pair.path, path))?.node.value;
      if (list?.type !== "TOMLArray") return;
      const item = list.elements.find(
        (node) => node.type === "TOMLValue" && node.kind === "string" && unwanted(node.value),
      );
      if (item === undefined) return;
      this.#removeListed(list.elements, item);
    }
  }

  #insert(container: Container, siblings: readonly Pair[], path: Path, line: string): void {
    if (container.type === "TOMLInlineTable") {
      const end = container.body.at(-1)?.range[1];
      return end === undefined
        ? this.#splice(container.range, `{ ${line} }`)
        : this.#splice([end, end], `, ${line}`);
    }
    const keyOf = (full: Path): string => (full[path.length - 1] ?? "").toLowerCase();
    const keys = siblings.map((pair) => keyOf(pair.path));
    const isSorted = keys.every((key, index) => key >= (keys[index - 1] ?? ""));
    const goesLast = !isSorted || container.type !== "TOMLTable";
    const before = goesLast
      ? siblings.at(-1)
      : siblings.findLast((pair) => keyOf(pair.path) < keyOf(path));
    if (before === undefined && container.type !== "TOMLTable")
      return this.#splice([0, 0], line + this.#style.newline);
    const neighbour = (before ?? siblings[0])?.node.range[0];
    const indent =
      neighbour === undefined ? "" : this.#text.slice(this.#lineStart(neighbour), neighbour);
    const end = this.#lineEnd(before?.node.range[1] ?? container.range[0]);
    this.#splice([end, end], this.#style.newline + indent + line);
  }

  #append(lines: readonly string[]): void {
    const { newline } = this.#style;
    const endsBlank = /(^|\n\r?\n)$/.test(this.#text);
    const gap = endsBlank ? "" : newline.repeat(this.#text.endsWith("\n") ? 1 : 2);
    this.#text += gap + lines.join(newline) + newline;
  }

  #removeLines([from, to]: Range): void {
    const [start, next] = [this.#lineStart(from), this.#text.indexOf("\n", to)];
    if (next >= 0) return this.#splice([start, next + 1], "");
    // The file had no line end at its end, and gets none.
    this.#text = this.#text.slice(0, start).replace(/\r?\n$/, "");
  }

  /** Removes one of a comma-separated list, with one comma, or with its line if it has that to itself. */
  #removeListed(items: readonly AST.TOMLNode[], item: AST.TOMLNode): void {
    const [start, end] = item.range;
    const rest = this.#text.slice(end, this.#lineEnd(end));
    const startsLine = this.#text.slice(this.#lineStart(start), start).trim() === "";
    if (startsLine && /^\s*,?\s*(#|$)/.test(rest)) return this.#removeLines(item.range);
    const comma = /^\s*,[ \t]*/.exec(rest)?.[0];
    const previous = items[items.indexOf(item) - 1]?.range[1];
    this.#splice(comma ? [start, end + comma.length] : [previous ?? start, end], "");
  }

  #lineStart(offset: number): number {
    return offset === 0 ? 0 : this.#text.lastIndexOf("\n", offset - 1) + 1;
  }

  /** Where the line's text ends, before its line end. */
  #lineEnd(offset: number): number {
    const feed = this.#text.indexOf("\n", offset);
    if (feed < 0) return this.#text.length;
    return this.#text[feed - 1] === "\r" ? feed - 1 : feed;
  }

  #splice([start, end]: Range, replacement: string): void {
    this.#text = this.#text.slice(0, start) + replacement + this.#text.slice(end);
  }
}

/** A string in single quotes keeps them, if the new one needs no escape. */
function inStyleOf({ node: { value: old } }: Pair, value: WritableValue): string {
  const wasLiteral = old.type === "TOMLValue" && old.kind === "string" && old.style === "literal";
  const fits = typeof value === "string" && !/['\p{Cc}]/u.test(value);
  return wasLiteral && fits ? `'${value}'` : tomlValue(value);
}

function dotted(path: Path): string {
  return path.map(tomlKey).join(".");
}
