// A position in a file's tokens that only moves forward, and steps over brackets in one move.

import { isIdentifier } from "./tokenizer.ts";
import type { WordList } from "./tokens.ts";
import { CLOSING, OPENING, type Words } from "./words.ts";

/** Ends the reading of one declaration. */
export class Unreadable extends Error {
  override readonly name = "Unreadable";
}

export const VISIBILITIES = new Set(["pub", "public", "internal", "protected", "private"]);
export const MODIFIERS = new Set(
  "pure meta async cofix unsafe default extern const context".split(" "),
);
const KEYWORDS = new Set(
  `@ fn type implement impl static let mount module protocol pattern ffi theorem lemma axiom
   corollary tactic`.split(/\s+/),
);

export class Cursor {
  at = 0;
  /** The end of the block being read. */
  end: number;

  constructor(
    private readonly words: WordList,
    private readonly partners: Int32Array = new Int32Array(words.length),
  ) {
    this.end = words.length;
    pairBrackets(words, partners);
  }

  get done(): boolean {
    return this.at >= this.end;
  }

  peek(ahead: number = 0): string {
    const at = this.at + ahead;
    return at >= 0 && at < this.end ? (this.words.at(at) ?? "") : "";
  }

  accept(word: string): boolean {
    if (this.peek() !== word) return false;
    this.at++;
    return true;
  }

  name(): string {
    const word = this.peek();
    if (!isIdentifier(word)) throw new Unreadable("expected a name");
    this.at++;
    return word;
  }

  /** How many tokens the next step covers: one, or a whole bracket. */
  get stride(): number {
    const word = this.peek();
    if (!OPENING.has(word) && !CLOSING.has(word)) return 1;
    const partner = this.partners[this.at] ?? 0;
    if (partner <= this.at) throw new Unreadable(`\`${word}\` has no partner`);
    return partner - this.at + 1;
  }

  step(): void {
    this.at += this.stride;
  }

  since(start: number): Words {
    return this.words.slice(start, this.at);
  }

  /** Steps until `stop` holds, at most to the end of the declaration. */
  skipUntil(stop: (word: string) => boolean = () => false): void {
    while (!this.done && this.peek() !== ";" && !this.surelyStarts() && !stop(this.peek())) {
      const braces = this.peek() === "{";
      this.step();
      if (braces && this.mayStart()) return;
    }
  }

  takeUntil(stop?: (word: string) => boolean): Words {
    const start = this.at;
    this.skipUntil(stop);
    return this.since(start);
  }

  /** Runs `read` between the brackets that open here. */
  inside(read: () => void): void {
    const [outerEnd, next] = [this.end, this.at + this.stride];
    [this.at, this.end] = [this.at + 1, next - 1];
    try {
      read();
    } finally {
      [this.at, this.end] = [next, outerEnd];
    }
  }

  /** Whether a declaration starts here, given that one could have just ended. */
  mayStart(ahead: number = 0): boolean {
    const word = this.peek(ahead);
    if (word === "using") return this.peek(ahead + 2) === "=";
    if (word === "@") return this.peek(ahead + 1) !== "ghost";
    return word === "" || KEYWORDS.has(word) || MODIFIERS.has(word) || VISIBILITIES.has(word);
  }

  /** Whether one starts here, even though the last has not ended. */
  private surelyStarts(): boolean {
    const word = this.peek();
    if (word === "fn") return isIdentifier(this.peek(1));
    if (word !== "pub" && word !== "public" && word !== "implement") return false;
    return this.peek(-1) !== "." && isIdentifier(this.peek(1)) && this.mayStart(1);
  }

  /** Moves to the next declaration that is indented no deeper than the one at `start`. */
  recover(start: number, indentOf: (at: number) => number): void {
    const indent = indentOf(start);
    this.at = Math.max(this.at, start + 1);
    while (!this.done && !(this.mayStart() && indentOf(this.at) <= indent)) this.at++;
  }
}

function pairBrackets(words: WordList, partners: Int32Array): void {
  const open: number[] = [];
  const innermost = (): string | undefined => words.at(open.at(-1) ?? words.length);
  for (let at = 0; at < words.length; at++) {
    const word = words.at(at) ?? "";
    if (word.length > 1) continue;
    if (OPENING.has(word)) open.push(at);
    if (!CLOSING.has(word)) continue;
    // A parenthesis left open does not reach past its block.
    if (word === "}") while (open.length > 0 && innermost() !== "{") open.pop();
    if (innermost() === "([{"[")]}".indexOf(word)]) partners[open.pop() ?? 0] = at;
  }
}
