import { expect, test } from "vitest";
import { RenderCache } from "../../../registry-server/web/content/render-cache.ts";
import { renderMarkdown } from "../../../registry-server/web/content/markdown.ts";
import { html } from "../../../registry-server/web/html.ts";

const rendered = (text: string) => renderMarkdown(text, "D/").markup;
const targets = (text: string) =>
  Array.from(rendered(text).matchAll(/href="([^"]*)"/g), ([, href]) => href);

test("text cannot become markup, leave an attribute or reorder a line", () => {
  expect(html`<a title="${`"'<&>`}">${["\u202E\0", false, html`<br />`]}</a>`.markup).toBe(
    '<a title="&#34;&#39;&#60;&#38;&#62;">\uFFFD\uFFFD<br /></a>',
  );
});

test.each([
  ["[a](https://example.com/?a&b) [b](#Usage)", ["https://example.com/?a&amp;b", "#readme-usage"]],
  ["[a](./docs/html/x.html) [b](src/lib.vr) [c](/sign-in) [d](//example.com)", ["D/x.html"]],
  ["[a](docs/html/../x) [b](docs/html/%2E%2e/x)", []],
  ["[a](javascript:x) [b](JaVa&#9;script:x) [c](data:image/png;base64,AA) <ms-word:x>", []],
  ["[![badge](https://example.com/b.svg)](https://example.com/ci)", ["https://example.com/ci"]],
  ["![chart](https://example.com/c.png)", ["https://example.com/c.png"]],
])("links of %s", (text, expected) => {
  expect(targets(text)).toEqual(expected);
  expect(rendered(text)).not.toContain("<img");
});

test.each([
  ["references", `[a]: https://example.com/${"x".repeat(50_000)}\n\n${"[a] ".repeat(15_000)}`],
  ["ragged tables", `${"|a".repeat(250)}\n${"|-".repeat(250)}\n${"b\n".repeat(250)}\n`.repeat(80)],
])("Markdown that would swell through %s is shown as it is", (_name, text) => {
  expect(rendered(text)).toBe(`<pre class="plain">${text}</pre>`);
});

test("expensive values are made once, cached within a budget, and refused when too many wait", async () => {
  const cache = new RenderCache<string>(250, () => 100);
  const made: string[] = [];
  const get = (key: string) => cache.get(key, () => (made.push(key), key));

  await Promise.all([get("a"), get("a"), get("b")]);
  for (const key of ["a", "c", "a", "b"]) await get(key);
  expect(made).toEqual(["a", "b", "c", "b"]);

  const burst = await Promise.allSettled(Array.from({ length: 20 }, (_, at) => get(`k${at}`)));
  expect(burst.filter(({ status }) => status === "rejected")).toHaveLength(4);
  await expect(cache.get("d", () => Promise.reject(new Error("away")))).rejects.toThrow("away");
  expect(await get("d")).toBe("d");
});

test("an expensive value is cached even if it is absent, or alone fills the budget", async () => {
  const cache = new RenderCache<undefined>(250, () => 1000);
  const made: string[] = [];

  for (const key of ["a", "a", "b", "b", "a"]) await cache.get(key, () => void made.push(key));

  expect(made).toEqual(["a", "b", "a"]);
});
