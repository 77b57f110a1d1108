// The part of an archive that the web pages show: its README and its `docs/html`.

import { type ArchiveFile, type CollectingSink, collectingSink } from "../../lib/archive/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { README_NAMES } from "../../lib/formats/manifest/index.ts";
import type { ReleaseDocs } from "../storage/index.ts";

export const HTML_FOLDER = "docs/html/";

export function readmeSink(): CollectingSink {
  return collectingSink(
    (path, size) => size <= LIMITS.readmeBytes && README_NAMES.includes(path.toLowerCase()),
  );
}

export function docsOf(files: readonly ArchiveFile[], readmes: CollectingSink): ReleaseDocs {
  const [readme] = README_NAMES.flatMap((name) =>
    files.filter(({ path }) => path.toLowerCase() === name),
  );
  const html = files.filter(({ path }) => path.startsWith(HTML_FOLDER));
  const pages = html
    .map(({ path }) => path.slice(HTML_FOLDER.length))
    .filter((path) => /\.html?$/i.test(path));
  return {
    readmePath: readme?.path ?? null,
    readme: (readme && readmes.files.get(readme.path)) ?? null,
    htmlStart: pages.includes("index.html") ? "index.html" : (pages[0] ?? null),
    htmlBytes: html.reduce((total, { size }) => total + size, 0),
  };
}
