import { tokenize } from "./tokenizer.ts";

/** An array of words will do. */
export interface WordList {
  readonly length: number;
  at(index: number): string | undefined;
  slice(start: number, end: number): string[];
}

/** A file's tokens, kept as offsets: most are in bodies that no one reads, and a string each would take ten times the room. */
export class Tokens implements WordList {
  /** Where the first comment or literal that never ends begins. */
  readonly unclosed: number | undefined;
  length = 0;
  /** Each token's start and end. */
  private bounds: Int32Array;
  private lineStarts: number[] | undefined;

  constructor(private readonly text: string) {
    this.bounds = new Int32Array(2 * (1 + (text.length >> 2)));
    this.unclosed = tokenize(text, (start, end) => this.push(start, end));
  }

  at(index: number): string | undefined {
    if (index < 0 || index >= this.length) return undefined;
    const word = this.text.slice(this.bounds[2 * index], this.bounds[2 * index + 1]);
    return word.length > 2 && word.includes("\r") ? word.replaceAll("\r\n", "\n") : word;
  }

  slice(start: number, end: number): string[] {
    const words: string[] = [];
    for (let index = start; index < Math.min(end, this.length); index++)
      words.push(this.at(index) ?? "");
    return words;
  }

  line(index: number): number {
    return this.lineAt(this.bounds[2 * index] ?? 0);
  }

  /** The column of a token that starts its line; `Infinity` for the others. */
  indent(index: number): number {
    const line = this.line(index);
    if (index > 0 && this.line(index - 1) === line) return Infinity;
    return (this.bounds[2 * index] ?? 0) - (this.lineStarts?.[line - 1] ?? 0);
  }

  lineAt(offset: number): number {
    const starts = (this.lineStarts ??= lineStartsOf(this.text));
    let [low, high] = [1, starts.length];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle - 1] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private push(start: number, end: number): void {
    const at = 2 * this.length++;
    if (at === this.bounds.length) {
      const larger = new Int32Array(2 * at);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[at] = start;
    this.bounds[at + 1] = end;
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
  return starts;
}
