/**
 * `:line:column` of the key at `path`, or of the nearest table above it; empty if none is found.
 * Each key is searched for after its parent, so that no command has to load a second TOML parser.
 */
export function locate(text: string, path: readonly (string | number)[]): string {
  let offset = -1;
  for (const [depth, key] of path.entries()) {
    if (typeof key === "number") continue;
    const next = path[depth + 1];
    const found = findKey(text, key, offset + 1, typeof next === "number" ? next : 0, depth === 0);
    if (found === undefined) break;
    offset = found;
  }
  if (offset < 0) return "";
  const lines = text.slice(0, offset).split("\n");
  return `:${lines.length}:${(lines.at(-1) ?? "").length + 1}`;
}

function findKey(
  text: string,
  key: string,
  from: number,
  skip: number,
  top: boolean,
): number | undefined {
  if (key.length > 256) return undefined;
  const escaped = key.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const after = (before: string): RegExp =>
    new RegExp(`(${before}[ \\t]{0,64})["']?${escaped}["']?[ \\t]{0,64}[=.\\]]`, "gm");
  // Below the first header, only a header can name a top-level key.
  const isBare = top && after("^").test(text.split(/^[ \t]{0,64}\[/m, 1).join());
  const pattern = after(isBare ? "^" : top ? "^[ \\t]{0,64}\\[{1,2}" : "(?:^|[.{,])");
  pattern.lastIndex = from;
  let match = pattern.exec(text);
  for (let skipped = 0; skipped < skip && match; skipped++) match = pattern.exec(text);
  return match ? match.index + (match[1] ?? "").length : undefined;
}
