// Source text to tokens. A literal is one token, so nothing inside it is taken for code.

const NEVER_ENDS = -1;
const PAIRS = new Set(["->", "=>", "==", "!=", "<=", ">=", "&&", "||", "..", "::"]);
const INTERPOLATING = new Set(["f", "fmt"]);
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const CHARACTER = /'(?:\\(?:u\{[0-9a-f]{1,6}\}|x[0-9a-f]{2}|.)|[^\\\n])'/iuy;
const RAW_OPENING = /#{1,4}"/y;

function isWordCode(code: number): boolean {
  const lower = code | 32;
  return (lower >= 97 && lower <= 122) || (code >= 48 && code <= 57) || code === 95 || code > 160;
}

export function isIdentifier(word: string | undefined): word is string {
  if (word === undefined) return false;
  const first = word.charCodeAt(0);
  return first > 57 && isWordCode(first) && isWordCode(word.charCodeAt(word.length - 1));
}

/** Stops at a comment or literal that never ends, and returns where that begins. */
export function tokenize(
  text: string,
  found: (start: number, end: number) => void,
): number | undefined {
  for (let at = text.startsWith("#!") ? lineEnd(text, 0) : 0; at < text.length;) {
    const code = text.charCodeAt(at);
    if (code <= 32 || code === 160) {
      at++;
      continue;
    }
    const comment = code === 47 ? commentEnd(text, at) : undefined;
    const end = comment ?? tokenEnd(text, at);
    if (end === NEVER_ENDS) return at;
    if (comment === undefined) found(at, end);
    at = end;
  }
  return undefined;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end < 0 ? text.length : end;
}

function commentEnd(text: string, start: number): number | undefined {
  if (text[start + 1] === "/") return lineEnd(text, start);
  if (text[start + 1] !== "*") return undefined;
  for (let at = start + 2, depth = 1; at < text.length; at++) {
    if (text.startsWith("/*", at)) [depth, at] = [depth + 1, at + 1];
    else if (text.startsWith("*/", at)) [depth, at] = [depth - 1, at + 1];
    if (depth === 0) return at + 1;
  }
  return NEVER_ENDS;
}

function tokenEnd(text: string, start: number): number {
  if (isWordCode(text.charCodeAt(start))) return prefixedEnd(text, start, wordEnd(text, start));
  if (text[start] === '"') return stringEnd(text, start);
  if (text[start] === "'") return matchEnd(CHARACTER, text, start) ?? wordEnd(text, start + 1);
  return PAIRS.has(text.slice(start, start + 2)) ? start + 2 : start + 1;
}

function wordEnd(text: string, start: number): number {
  let end = start;
  while (isWordCode(text.charCodeAt(end))) end++;
  return end;
}

function matchEnd(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** A word may be the prefix or the tag of a literal. */
function prefixedEnd(text: string, start: number, end: number): number {
  const next = text[end];
  if (next !== '"' && next !== "#" && next !== "'") return end;
  const prefix = text.slice(start, end);
  if (next === "'") return (prefix === "b" ? matchEnd(CHARACTER, text, end) : undefined) ?? end;
  if (next === '"')
    return INTERPOLATING.has(prefix) ? interpolatedEnd(text, end) : stringEnd(text, end);
  const raw = prefix === "r" ? matchEnd(RAW_OPENING, text, end) : undefined;
  if (raw !== undefined) return after(text, `"${"#".repeat(raw - end - 1)}`, raw);
  if (text[end + 1] === '"') return stringEnd(text, end + 1);
  return compositeEnd(text, end + 1) ?? end;
}

function after(text: string, closing: string, from: number): number {
  const found = text.indexOf(closing, from);
  return found < 0 ? NEVER_ENDS : found + closing.length;
}

function stringEnd(text: string, start: number): number {
  if (text.startsWith('"""', start)) {
    let end = after(text, '"""', start + 3);
    while (text[end] === '"') end++;
    return end;
  }
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') return at + 1;
  }
  return NEVER_ENDS;
}

/** Between braces, a quote opens a nested string instead of closing this one. */
function interpolatedEnd(text: string, start: number): number {
  if (text.startsWith('"""', start)) return stringEnd(text, start);
  for (let at = start + 1, depth = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "\\" || (depth === 0 && text.startsWith("{{", at))) at++;
    else if (character === "{") depth++;
    else if (depth === 0 && character === '"') return at + 1;
    else if (depth === 0) continue;
    else if (character === "}") depth--;
    else if (character === "'") at = (matchEnd(CHARACTER, text, at) ?? at + 1) - 1;
    else if (character === '"') at = stringEnd(text, at) - 1;
    if (at < 0) break;
  }
  return NEVER_ENDS;
}

function compositeEnd(text: string, start: number): number | undefined {
  const closer = CLOSERS[text[start] ?? ""];
  if (closer === undefined) return undefined;
  // An interval may close with the other kind of bracket: `interval#[0, 1)`.
  for (let at = start, depth = 0; at < text.length; at++) {
    if ("([{".includes(text.charAt(at))) depth++;
    else if (")]}".includes(text.charAt(at)) && --depth === 0) return at + 1;
  }
  return NEVER_ENDS;
}
