// Whether one set of `@cfg` conditions holds wherever another does.

import { tokenize } from "./tokenizer.ts";
import { render, split, takeGroup, type Words } from "./words.ts";

/** Longer conditions are not looked into, since each clause is compared with each other one. */
const LONGEST = 256;

/** Looks into `all(...)`, and into `any(...)` within or without it. `false` where it cannot tell. */
export function implies(narrow: Words, wide: Words): boolean {
  if (narrow.join().length > LONGEST || wide.join().length > LONGEST) return false;
  const given = clausesOf(narrow);
  return clausesOf(wide).every((wanted) =>
    given.some((clause) => clause.every((alternative) => wanted.includes(alternative))),
  );
}

/** All clauses must hold, each by one of its alternatives. */
function clausesOf(conditions: Words): Words[] {
  return conditions
    .flatMap((condition) => operands("all", wordsOf(condition)))
    .map((clause) => operands("any", clause).map(render));
}

function operands(operator: string, words: Words): Words[] {
  const [inside, rest] = takeGroup(words.slice(1), "(");
  const applies = words[0] === operator && words[1] === "(" && rest.length === 0;
  return applies ? split(inside, ",") : [words];
}

function wordsOf(text: string): Words {
  const words: string[] = [];
  const unclosed = tokenize(text, (start, end) => words.push(text.slice(start, end)));
  return unclosed === undefined ? words : [text];
}
