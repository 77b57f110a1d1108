const [QUOTE, BACKSLASH, OBJECT, LIST, FIELD] = ['"', "\\", "{", "[", ":"].map((mark) =>
  mark.charCodeAt(0),
);

/**
 * Whether JSON text has more than `limit` objects, lists and fields. They, and not its length, decide
 * what it costs to parse.
 */
export function hasMoreItemsThan(json: string, limit: number): boolean {
  if (json.length <= limit) return false;
  let items = 0;
  let isInString = false;
  for (let at = 0; at < json.length && items <= limit; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) isInString = !isInString;
    else if (code === BACKSLASH) at++;
    else if (!isInString && (code === OBJECT || code === LIST || code === FIELD)) items++;
  }
  return items > limit;
}
