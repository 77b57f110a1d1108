// Where the head of a declaration ends and its body begins.

import { type Cursor, Unreadable } from "./cursor.ts";
import { isIdentifier } from "./tokenizer.ts";
import { isTypeName, type Words } from "./words.ts";

const REFINEMENT_STARTS = new Set(["<", ">", "<=", ">=", "==", "!=", "it"]);
const CONTINUATIONS = new Set(
  "where using requires ensures decreases throws ghost given from else is as with".split(" "),
);
const COMPARISONS = new Set(["<", ">", "<=", ">=", "!="]);

/** Reads to the body or the `;`, and skips them. */
export function readCallable(cursor: Cursor, proved: boolean): { head: Words; hasBody: boolean } {
  let [angles, constrained] = [0, false];
  const head = cursor.takeUntil((word) => {
    if (word === "<" && isTypeName(cursor.peek(-1))) angles++;
    else if (word === "<" && isTypeName(cursor.peek(1))) angles++;
    else if (word === ">" && angles > 0) angles--;
    constrained ||= word === "where";
    if (word === "=") return angles === 0 && !constrained && !proved;
    if (word === "proof") return proved && cursor.peek(-1) !== ".";
    return word === "{" && isBody(cursor);
  });
  const hasBody = ["{", "=", "proof"].includes(cursor.peek());
  if (cursor.peek() === "{") cursor.step();
  else if (hasBody) cursor.skipUntil();
  else expectEnd(cursor);
  return { head, hasBody };
}

/** Braces in a head may also be a refinement, as in `-> Int{> 0} { ... }`. */
function isBody(cursor: Cursor): boolean {
  const stride = cursor.stride;
  const next = cursor.peek(stride);
  if (next === ";") {
    const first = cursor.peek(1);
    return !REFINEMENT_STARTS.has(first) && !(first === "self" && COMPARISONS.has(cursor.peek(2)));
  }
  if (next === "proof") return cursor.peek(stride + 2) === "by";
  return (
    cursor.mayStart(stride) || next === "}" || (isIdentifier(next) && !CONTINUATIONS.has(next))
  );
}

/** Reads to the braces that hold the members. */
export function readBlockHead(cursor: Cursor): Words {
  const head = cursor.takeUntil(
    (word) => word === "{" && ![">", ",", "{", "for"].includes(cursor.peek(cursor.stride)),
  );
  if (cursor.peek() !== "{") expectEnd(cursor);
  return head;
}

export function expectEnd(cursor: Cursor): void {
  if (cursor.peek() !== ";" && cursor.peek(-1) !== "}") throw new Unreadable("expected `;`");
}
