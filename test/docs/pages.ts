import { readFileSync } from "node:fs";
import { join } from "node:path";
import markdownIt, { type Token } from "markdown-it";

export const ROOT = join(import.meta.dirname, "../..");

/** The block tokens of a Markdown file, by its path in the repository. */
export function parsePage(path: string): Token[] {
  return markdownIt({ html: true }).parse(readFileSync(join(ROOT, path), "utf8"), {});
}
