// What comes before the keyword of a declaration: attributes, visibility and modifiers.

import { type Cursor, MODIFIERS, VISIBILITIES } from "./cursor.ts";
import { isIdentifier } from "./tokenizer.ts";
import { render, split, type Words } from "./words.ts";

export interface Prefix {
  readonly visibility: "public" | "restricted" | "unmarked";
  readonly cfg: Words;
  readonly derives: Words;
  readonly testOnly: boolean;
}

export function readPrefix(cursor: Cursor): Prefix {
  const cfg: string[] = [];
  const derives: string[] = [];
  let testOnly = false;
  let visibility: Prefix["visibility"] = "unmarked";
  for (;;) {
    if (cursor.accept("@")) {
      const name = cursor.name();
      const values = split(readArguments(cursor), ",").map(render);
      if (name === "cfg") for (const value of values) cfg.push(value);
      if (name === "derive") for (const value of values) derives.push(value);
      testOnly ||= name === "test" || (name === "cfg" && values.includes("test"));
    } else if (VISIBILITIES.has(cursor.peek()) && cursor.peek(1) !== ":") {
      const open = cursor.name().startsWith("pub");
      visibility = readArguments(cursor).length === 0 && open ? "public" : "restricted";
    } else return { visibility, cfg, derives, testOnly };
  }
}

function readArguments(cursor: Cursor): Words {
  const start = cursor.at;
  if (cursor.peek() === "(") cursor.step();
  return cursor.since(start).slice(1, -1);
}

export function readModifiers(cursor: Cursor): Words {
  const modifiers: string[] = [];
  while (MODIFIERS.has(cursor.peek()) && !isKeywordHere(cursor)) {
    const start = cursor.at++;
    if (cursor.peek() === "(" || cursor.peek().startsWith('"')) cursor.step();
    const modifier = render(cursor.since(start));
    if (modifier !== "default") modifiers.push(modifier);
  }
  return modifiers.toSorted();
}

/** `const`, `meta`, `context` and `extern` also start declarations of their own. */
function isKeywordHere(cursor: Cursor): boolean {
  const [word, next] = [cursor.peek(), cursor.peek(1)];
  if (word === "extern") return next === "{" || cursor.peek(2) === "{";
  if (word !== "const" && word !== "meta" && word !== "context") return false;
  if (word === "context" && next === "async") return true;
  return isIdentifier(next) && !cursor.mayStart(1);
}
