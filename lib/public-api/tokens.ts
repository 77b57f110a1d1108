import { tokenize } from "./tokenizer.ts";

/** An array of words satisfies this. */
export interface WordList {
  readonly length: number;
  at(index: number): string | undefined;
  slice(start: number, end: number): string[];
}

/** Memory for the tokens of one file after another. The system provides only the part that is written to. */
export class TokenSpace {
  private numbers = new Int32Array(0);

  take(length: number): Int32Array {
    if (length > this.numbers.length) this.numbers = new Int32Array(2 * length);
    return this.numbers;
  }
}

/** A file's tokens, kept as offsets: most are in bodies that no one reads, and a string each would take ten times the room. */
export class Tokens implements WordList {
  /** Where the first comment or literal that never ends begins. */
  readonly unclosed: number | undefined;
  length = 0;
  /** Each token's start and end. */
  private readonly bounds: Int32Array;
  private lineStarts: number[] | undefined;

  constructor(
    private readonly text: string,
    space: TokenSpace,
  ) {
    const bounds = (this.bounds = space.take(3 * text.length));
    this.unclosed = tokenize(text, (start, end) => {
      bounds[2 * this.length] = start;
      bounds[2 * this.length++ + 1] = end;
    });
  }

  /** A zero for each token, in the same space. */
  spareNumbers(): Int32Array {
    return this.bounds.subarray(2 * this.length, 3 * this.length).fill(0);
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
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
  return starts;
}
