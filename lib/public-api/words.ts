// Runs of tokens: splitting them at their top level, and writing them on one line.

import { isIdentifier } from "./tokenizer.ts";

export type Words = readonly string[];

export const OPENING = new Set(["(", "[", "{"]);
export const CLOSING = new Set([")", "]", "}"]);

/** The positions outside every bracket. The outermost brackets themselves count as outside. */
export function topLevel(words: Words): number[] {
  const found: number[] = [];
  let [depth, angles] = [0, 0];
  for (const [at, word] of words.entries()) {
    if (CLOSING.has(word)) depth--;
    else if (depth === 0 && word === ">" && angles > 0) angles--;
    if (depth === 0 && angles === 0) found.push(at);
    if (OPENING.has(word)) depth++;
    else if (depth === 0 && word === "<" && isTypeName(words[at - 1])) angles++;
  }
  return found;
}

/** Tells `List<T>` from `count < limit`. */
export function isTypeName(word: string | undefined): boolean {
  return word !== undefined && word.charAt(0) !== word.charAt(0).toLowerCase();
}

export function find(words: Words, ...wanted: Words): number {
  return topLevel(words).find((at) => wanted.includes(words[at] ?? "")) ?? words.length;
}

export function split(words: Words, separator: string): Words[] {
  const cuts = topLevel(words).filter((at) => words[at] === separator);
  return [...cuts, words.length]
    .map((end, index) => words.slice((cuts[index - 1] ?? -1) + 1, end))
    .filter((part) => part.length > 0);
}

/** The contents of the bracket that `words` starts with, if it is `opener`, and what follows. */
export function takeGroup(words: Words, opener: "(" | "[" | "{" | "<"): [Words, Words] {
  if (words[0] !== opener) return [[], words];
  const end = (topLevel(["T", ...words])[2] ?? words.length + 1) - 1;
  return [words.slice(1, end), words.slice(end + 1)];
}

const NO_SPACE_BEFORE = new Set([",", ";", ":", ".", ")", "]", "?", "::"]);
const NO_SPACE_AFTER = new Set(["(", "[", ".", "&", "!", "@", "::"]);
const SPACED_WORDS = new Set(["is", "mut", "using", "for", "where", "requires", "ensures"]);

export function render(words: Words): string {
  const parts: string[] = [];
  let [previous, angles, glued] = ["", 0, true];
  for (const [at, word] of words.entries()) {
    if (word === "," && endsList(words[at + 1])) continue;
    const named = isIdentifier(previous) && !SPACED_WORDS.has(previous);
    const opens = word === "<" && (isTypeName(previous) || (named && opensGenerics(words, at)));
    const closes = word === ">" && angles > 0 && previous !== "{";
    const applies = word === "(" ? named || previous === ">" : word === "[" && named;
    parts.push(
      glued || opens || closes || applies || NO_SPACE_BEFORE.has(word) ? word : ` ${word}`,
    );
    angles += Number(opens) - Number(closes);
    glued = opens || NO_SPACE_AFTER.has(word) || (word === "*" && !named && previous !== ")");
    previous = word;
  }
  return parts.join("");
}

function opensGenerics(words: Words, at: number): boolean {
  return words[at - 1] === "implement" || words[at - 2] === "fn" || isTypeName(words[at + 1]);
}

function endsList(next: string | undefined): boolean {
  return next === undefined || next === ">" || CLOSING.has(next);
}

/** `io.error.Error` becomes `Error`: how a type is reached is not part of a signature. */
export function unqualified(words: Words): Words {
  const kept: string[] = [];
  for (const word of words) {
    if (isTypeName(word))
      while (kept.at(-1) === "." && isIdentifier(kept.at(-2)) && !isTypeName(kept.at(-2)))
        kept.length -= 2;
    kept.push(word);
  }
  return kept;
}
