/** `count(1, "cog")` is "1 cog"; `count(2, "cog")` is "2 cogs". */
export function count(amount: number, noun: string, plural: string = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function byteSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** Outside text cut to one short line, so that it cannot flood or forge a message. */
export function excerpt(text: string, length: number = 80): string {
  const line = text.slice(0, length).replace(/[\r\n]+/g, " ");
  return text.length > length ? `${line}...` : line;
}

/** An order that is the same in every locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

/** The start of a list that may be long, and how much is left out. */
export function firstOf(lines: readonly string[], shown: number = 20): string[] {
  const left = lines.length - shown;
  return left > 0 ? [...lines.slice(0, shown), `and ${left} more`] : [...lines];
}
