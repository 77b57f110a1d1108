import { existsSync, readdirSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { parsePage, ROOT } from "./pages.ts";

const pages = [
  ...readdirSync(ROOT),
  ...readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" }).map(
    (path) => `docs/${path.replaceAll("\\", "/")}`,
  ),
].filter((path) => path.endsWith(".md"));

/** The anchors that GitHub gives to the page's headings. */
function anchorsOf(page: string): string[] {
  return parsePage(page)
    .filter((_, index, tokens) => tokens[index - 1]?.type === "heading_open")
    .map(({ content }) => content.toLowerCase().replace(/[^\w -]/g, ""))
    .map((words) => words.replaceAll(" ", "-"));
}

const anchors = new Map(pages.map((page) => [page, anchorsOf(page)]));

const links = pages.flatMap((page) =>
  parsePage(page)
    .flatMap(({ children }) => children ?? [])
    .map((token) => String(token.attrGet("href") ?? token.attrGet("src") ?? ""))
    .filter((address) => address !== "" && !/^\w+:/.test(address))
    .map((address) => {
      const [path, anchor] = address.split("#");
      return { page, target: path ? posix.join(page, "..", path) : page, anchor };
    }),
);

test("every relative link leads to a file, and to a heading if it names one", () => {
  const broken = links.filter(({ target, anchor }) =>
    anchor === undefined ? !existsSync(join(ROOT, target)) : !anchors.get(target)?.includes(anchor),
  );

  expect(broken).toEqual([]);
});

test("the manual's index links to every page", () => {
  const index = "docs/README.md";
  const listed = links.filter(({ page }) => page === index).map(({ target }) => target);

  expect(new Set([index, ...listed])).toEqual(
    new Set(pages.filter((page) => page.startsWith("docs/"))),
  );
});
