// Markup is a type of its own, so that text can reach a page only through `escape`.

export class Html {
  readonly markup: string;

  /** Only for markup that the registry made. */
  constructor(markup: string) {
    this.markup = markup;
  }
}

/** `false`, `null` and `undefined` leave nothing, so that `condition && html` works. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

/** Control characters, and those that reorder the text after them. */
const MISLEADING = /[^\P{Cc}\t\n\r]|[\u202A-\u202E\u2066-\u2069]/gu;

/** Escapes each value that is not `Html`. Attributes must be quoted. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  const pieces = parts.map((part, at) => part.replace(/\n\s+/g, "\n") + markupOf(values[at]));
  return new Html(pieces.join(""));
}

export function joined(items: readonly Content[], separator: string): Html {
  return new Html(items.map(markupOf).join(markupOf(separator)));
}

export function printable(text: string): string {
  return text.replace(MISLEADING, "\uFFFD");
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === "number") return content.toLocaleString("en-US");
  if (typeof content === "string")
    return printable(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return content ? content.map(markupOf).join("") : "";
}
