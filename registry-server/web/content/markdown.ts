// Users' Markdown as inert markup: no raw HTML, no script in a link, and nothing that loads itself.

import markdownIt, { type Token } from "markdown-it";
import { HTML_FOLDER } from "../../domain/docs.ts";
import { Html, html, printable } from "../html.ts";

// References and ragged tables let a few bytes stand for any amount of markup.
const MAX_BLOCK_TOKENS = 50_000;
const MAX_ATTRIBUTE_LENGTH = 1_000_000;

const OUTSIDE = /^(?:https?:\/\/|mailto:)/i;
/** Keeps users' headings from taking the page's own ids. */
const ANCHOR = "readme-";

class TooComplex extends Error {}

const markdown = markdownIt({ html: false, linkify: true, maxNesting: 20 });
markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
markdown.block.ruler.before("table", "budget", (state) => {
  if (state.tokens.length > MAX_BLOCK_TOKENS) throw new TooComplex();
  return false;
});
// A wide table scrolls by itself instead of widening the page.
markdown.renderer.rules.table_open = () => '<div class="scroll"><table>';
markdown.renderer.rules.table_close = () => "</table></div>";

/** `docs` is the address of the release's `docs/html`, the only files that a link can reach. */
export function renderMarkdown(text: string, docs?: string): Html {
  try {
    const tokens = markdown.parse(printable(text), {});
    checkSize(tokens);
    nameHeadings(tokens);
    for (const token of tokens) {
      makeInert(token.children ?? [], docs);
      // The pages' policy forbids inline styles, which here only align a column.
      const side = /^text-align:(\w+)$/.exec(String(token.attrGet("style")))?.[1];
      if (side) token.attrs = [["class", side]];
    }
    return new Html(markdown.renderer.render(tokens, markdown.options, {}));
  } catch (error) {
    if (error instanceof TooComplex) return renderPlain(text);
    throw error;
  }
}

export function renderPlain(text: string): Html {
  return html`<pre class="plain">${text}</pre>`;
}

function checkSize(tokens: readonly Token[]): void {
  const inline = tokens.flatMap(({ children }) => children ?? []);
  const values = inline.flatMap(({ attrs }) => attrs ?? []).map(([, value]) => String(value));
  const length = values.reduce((total, value) => total + value.length, 0);
  if (tokens.length > MAX_BLOCK_TOKENS || length > MAX_ATTRIBUTE_LENGTH) throw new TooComplex();
}

/** Each goes one level down, below the page's own heading, and gets the anchor that GitHub gives it. */
function nameHeadings(tokens: readonly Token[]): void {
  const seen = new Map<string, number>();
  for (const [at, token] of tokens.entries()) {
    if (!token.type.startsWith("heading_")) continue;
    token.tag = `h${Math.min(6, Number(token.tag.slice(1)) + 1)}`;
    if (token.nesting !== 1) continue;
    const words = (tokens[at + 1]?.children ?? []).map(({ content }) => content).join("");
    const slug = words
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    token.attrSet("id", ANCHOR + slug + (repeats > 0 ? `-${repeats}` : ""));
  }
}

/** A link that leads nowhere keeps only its text. An image becomes a link, so its host sees no visitor. */
function makeInert(tokens: readonly Token[], docs: string | undefined): void {
  let href: string | undefined;
  for (const token of tokens) {
    if (token.type === "link_open") {
      href = targetOf(token.attrGet("href"), docs);
      replace(token, href === undefined ? "" : opening(href));
    } else if (token.type === "link_close") {
      replace(token, href === undefined ? "" : "</a>");
      href = undefined;
    } else if (token.type === "image") {
      const source = href === undefined ? targetOf(token.attrGet("src"), docs) : undefined;
      const { markup } = html`<span class="image">${token.content || "image"}</span>`;
      replace(token, source === undefined ? markup : `${opening(source)}${markup}</a>`);
    }
  }
}

function replace(token: Token, markup: string): void {
  token.type = "html_inline";
  token.content = markup;
}

function opening(href: string): string {
  return `<a href="${markdown.utils.escapeHtml(href)}" rel="nofollow ugc noreferrer">`;
}

function targetOf(written: unknown, docs: string | undefined): string | undefined {
  const address = String(written);
  if (OUTSIDE.test(address)) return address;
  if (address.startsWith("#")) return `#${ANCHOR}${address.slice(1).toLowerCase()}`;
  const path = address.replace(/^\.?\//, "");
  if (docs === undefined || !path.startsWith(HTML_FOLDER) || /(?:\.|%2e){2}/i.test(path))
    return undefined;
  return docs + path.slice(HTML_FOLDER.length);
}
