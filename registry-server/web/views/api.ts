// A release's public API, and what changed in it.

import { LIMITS } from "../../../lib/base/limits.ts";
import { moduleName } from "../../../lib/archive/loader/index.ts";
import type { Release } from "../../../lib/formats/protocol/index.ts";
import { byteSize } from "../../../lib/base/text/index.ts";
import { type ApiRow, type ApiRows, findRows, rowsAt } from "../../domain/api-rows.ts";
import type { CogFacts } from "../content/index.ts";
import { type Content, type Html, html } from "../html.ts";
import type { Paging } from "../paging.ts";
import type { Site } from "../site.ts";
import { cogPage } from "./cog-frame.ts";
import type { Page } from "./layout.ts";
import { badge, command, counted, pager, quiet } from "./parts.ts";

const TOO_LARGE = quiet(
  html`An API of more than ${byteSize(LIMITS.shownApiBytes)} is not shown here.
    <code>cog diff</code> compares any two.`,
);

export function apiPage(
  site: Site,
  cog: CogFacts,
  rows: ApiRows | null,
  q: string,
  paging: Paging,
): Page {
  if (rows === null) return cogPage(site, cog, "API", TOO_LARGE);
  if (rows.count === 0)
    return cogPage(site, cog, "API", quiet("This release has no public items."));
  const wanted = q.trim();
  const found = findRows(rows, wanted);
  const shown = rowsAt(rows, paging.of(found));
  const content = html`<div class="toolbar">
      <p>${wanted && html`${found.length} of `}${counted(rows.count, "public item")}</p>
      <form class="search">
        <input
          type="search"
          name="q"
          value="${q}"
          placeholder="Filter by path"
          aria-label="Filter by path"
        />
        <button>Filter</button>
      </form>
    </div>
    ${mountExample(cog.index.name, shown)}
    <ul class="items">
      ${grouped(shown).map(family)}
    </ul>
    ${pager(paging, found.length)}`;
  return cogPage(site, cog, "API", content);
}

/** Paths are listed without the cog's own name, which a user must put before them. */
function mountExample(cog: string, rows: readonly ApiRow[]): Content {
  const item = rows.find(
    ({ owner, kind, path }) =>
      owner === undefined && !["module", "not read"].includes(kind) && !path.includes("<"),
  );
  return item && command(`mount ${moduleName(cog)}.${item.path};`);
}

/** Groups each member with the owner or sibling before it. */
function grouped(rows: readonly ApiRow[]): ApiRow[][] {
  const groups: ApiRow[][] = [];
  for (const row of rows) {
    const first = groups.at(-1)?.[0];
    if (row.owner !== undefined && row.owner === (first?.owner ?? first?.path))
      groups.at(-1)?.push(row);
    else groups.push([row]);
  }
  return groups;
}

function family(rows: readonly ApiRow[]): Content {
  const [first] = rows;
  if (first === undefined) return undefined;
  const kind =
    first.owner === undefined && badge(first.kind, first.kind === "not read" ? "warn" : "plain");
  const lines = rows.map(
    ({ owner, after }) =>
      html`<code class="${owner === undefined ? "line" : "line member"}">${after}</code>`,
  );
  return html`<li>
    <h2>${first.owner ?? first.path} ${kind}</h2>
    ${lines}
  </li>`;
}

export function changesPage(
  site: Site,
  cog: CogFacts,
  since: Release | undefined,
  rows: ApiRows | null,
  paging: Paging,
): Page {
  if (since === undefined)
    return cogPage(
      site,
      cog,
      "Changes",
      quiet("There is no earlier version to compare this one with."),
    );
  const others = cog.index.versions.filter((release) => release !== cog.release).reverse();
  const options = others.map(({ version }) =>
    version === since.version
      ? html`<option selected>${version}</option>`
      : html`<option>${version}</option>`,
  );
  const content = html`<div class="toolbar">
      <p>${rows && summary(rows, since)}</p>
      <form class="search">
        <label for="from">Since</label>
        <select id="from" name="from">
          ${options}
        </select>
        <button>Compare</button>
      </form>
    </div>
    ${
      rows
        ? [
            html`<ul class="items">
              ${rowsAt(rows, paging.of(findRows(rows))).map(change)}
            </ul>`,
            pager(paging, rows.count),
          ]
        : TOO_LARGE
    }`;
  return cogPage(site, cog, "Changes", content);
}

function summary({ count, breaks }: ApiRows, { version }: Release): Content {
  if (count === 0) return `The public API is the same as in ${version}.`;
  return html`${counted(count, "change")} since ${version}, ${breaks || "none"} breaking`;
}

function change({ path, kind, breaking, before, after }: ApiRow): Html {
  return html`<li>
    <h2>
      ${path} ${badge(kind, breaking ? "plain" : "good")}${breaking && badge("breaking", "bad")}
    </h2>
    ${before && html`<del class="line">${before}</del>`}${after && html`<ins class="line">${after}</ins>`}
  </li>`;
}
