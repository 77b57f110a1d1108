// The form in which signatures are compared: names that the author may choose freely are numbered,
// and lists whose order means nothing are sorted.

import { isIdentifier } from "./tokenizer.ts";
import { find, render, split, takeGroup, topLevel, unqualified, type Words } from "./words.ts";

/** What the enclosing type or `implement` block gives to its members. */
export interface Outer {
  readonly names: ReadonlyMap<string, string>;
  /** The type that `Self` stands for. */
  readonly self: Words;
}

export const NO_OUTER: Outer = { names: new Map(), self: [] };

const CLAUSES = new Set(["where", "using", "requires", "ensures"]);
const PARAMETER_KINDS = new Set(["const", "using", "universe", "meta"]);
// Past these, a spelling is compared as it stands, which keeps the cost linear.
const SELF_WORDS = 32;
const SUBJECT_LENGTH = 64;

/** `head` is what follows the name: generics, parameters, result and clauses. */
export function shapeOf(head: Words, outer: Outer): { shape: string; names: Outer["names"] } {
  const [genericWords, afterGenerics] = takeGroup(withSelf(unqualified(head), outer.self), "<");
  const [parameterWords, tail] = takeGroup(afterGenerics, "(");
  const names = new Map<string, string>();
  const bind = (name: string | undefined, number: string): void => {
    if (name !== undefined && name !== "self") names.set(name, number);
  };
  const generics = split(genericWords, ",");
  for (const [index, generic] of generics.entries())
    bind(generic.find(isNotKind), `T'${outer.names.size + index}`);
  const parameters = split(parameterWords, ",").map((parameter, index) => {
    const colon = find(parameter, ":");
    if (colon === parameter.length) return parameter[0] === "mut" ? parameter.slice(1) : parameter;
    const bound = parameter.slice(0, colon).filter((word) => isIdentifier(word) && word !== "mut");
    for (const [part, name] of bound.entries()) bind(name, `p'${index}_${part}`);
    return parameter.slice(colon + 1);
  });
  const write = (words: Words): string =>
    render(renamed(words, (name) => names.get(name) ?? outer.names.get(name)));

  const [result = [], ...clauses] = splitClauses(tail);
  const bounded = generics.filter((generic) => generic[1] === ":");
  const conditions = [...bounded.flatMap(bounds), ...clauses.flatMap(conditionsOf)].map(write);
  const declared = generics.map((words) => write(words[1] === ":" ? words.slice(0, 1) : words));
  const shape = [
    generics.length > 0 ? `<${declared.join(", ")}>` : "",
    afterGenerics[0] === "(" ? `(${parameters.map(write).join(", ")})` : "",
    write(result).replace(/^-> \(\)$/, ""),
    ...new Set(conditions.toSorted()),
  ];
  return { shape: shape.filter((part) => part !== "").join(" "), names };
}

function isNotKind(word: string): boolean {
  return !PARAMETER_KINDS.has(word);
}

function withSelf(words: Words, self: Words): Words {
  if (self.length === 0 || self.length > SELF_WORDS) return words;
  const result: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const same = words[at - 1] !== "." && self.every((word, index) => words[at + index] === word);
    result.push(same ? "Self" : (words[at] ?? ""));
    if (same) at += self.length - 1;
  }
  return result;
}

function renamed(words: Words, numberOf: (name: string) => string | undefined): Words {
  // The `n` of `where |n| n > 0`.
  const binder = words[0] === "where" && words[1] === "|" ? words[2] : undefined;
  return words.map((word, at) => {
    if (words[at - 1] === ".") return word;
    return word === binder ? "it" : (numberOf(word) ?? word);
  });
}

function splitClauses(tail: Words): Words[] {
  const starts = topLevel(tail).filter((at) => CLAUSES.has(tail[at] ?? "") && tail[at - 1] !== ".");
  return [0, ...starts].map((start, index) => tail.slice(start, starts[index]));
}

function conditionsOf([keyword = "", ...rest]: Words): Words[] {
  if (keyword === "where")
    return split(rest, ",").flatMap((part) => bounds(part[0] === "type" ? part.slice(1) : part));
  const [listed, more] = keyword === "using" ? takeGroup(rest, "[") : [[], rest];
  return [...split(listed, ","), ...split(more, ",")].map((part) => [keyword, ...part]);
}

/** `T: A + B` is two conditions, wherever it is written. */
function bounds(predicate: Words): Words[] {
  const colon = find(predicate, ":");
  if (colon === predicate.length || predicate.slice(0, colon).join("").length > SUBJECT_LENGTH)
    return [["where", ...predicate]];
  const subject = predicate.slice(0, colon + 1);
  return split(predicate.slice(colon + 1), "+").map((bound) => ["where", ...subject, ...bound]);
}
