/** Joins blocks into a page, with a note of where to make changes. */
export function page(title: string, source: string, blocks: readonly string[]): string {
  const note = `<!-- Generated from ${source} by \`npm run docs\`. Do not edit. -->`;
  return `${[`# ${title}`, note, ...blocks].join("\n\n")}\n`;
}

/** Escapes what Markdown would take for a tag or for emphasis, except inside code spans. */
export function prose(text: string): string {
  return text.replace(/`[^`]*`|[<*]/g, (found) => (found.length > 1 ? found : `\\${found}`));
}

export function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heads, heads.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}
