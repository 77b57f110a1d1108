// The heading and tabs that all pages of a cog have.

import { isDisowned } from "../../../lib/formats/history/index.ts";
import { deprecationOf, type Release } from "../../../lib/formats/protocol/index.ts";
import { excerpt } from "../../../lib/base/text/index.ts";
import type { CogFacts } from "../content/index.ts";
import { type Content, type Html, html } from "../html.ts";
import type { Site } from "../site.ts";
import type { Page } from "./layout.ts";
import { badge } from "./parts.ts";

const DESCRIPTION_LENGTH = 1000;
const KEYWORDS = 12;

type Tab = "Overview" | "API" | "Changes" | "Docs" | "Versions" | "Dependents" | "Advisories";

export function cogPage(site: Site, cog: CogFacts, current: Tab, content: Content): Page {
  const {
    index: { name },
    release,
    latest,
    details,
  } = cog;
  const keywords = details.keywords
    .slice(0, KEYWORDS)
    .map((word) => excerpt(word, 40))
    .map((word) => html`<li><a href="${site.search(word)}">${word}</a></li>`);
  const body = html`<header class="cog">
      <h1>${name} <span class="version">${release.version}</span> ${marks(cog, release)}</h1>
      ${release !== latest && html`<p class="quiet">The latest version is <a href="${site.cog(name)}">${latest.version}</a>.</p>`}
      ${details.description && html`<p class="lead">${excerpt(details.description, DESCRIPTION_LENGTH)}</p>`}
      ${
        keywords.length > 0 &&
        html`<ul class="keywords">
          ${keywords}
        </ul>`
      }
    </header>
    <nav class="tabs" aria-label="${name}">${tabs(site, cog, current)}</nav>
    ${content}`;
  return {
    title: `${name} ${release.version}${current === "Overview" ? "" : `: ${current}`}`,
    body,
  };
}

/** A release's badges. */
export function marks({ index }: CogFacts, release: Release): Content {
  return [
    release.yanked && badge("yanked", "warn"),
    deprecationOf(index, release) && badge("deprecated", "warn"),
    isDisowned(index, release) && badge("key revoked", "bad"),
    release.breaking !== undefined && badge("breaking", "warn"),
  ];
}

function tabs(site: Site, cog: CogFacts, current: Tab): Content {
  const { name, versions } = cog.index;
  const { version } = cog.release;
  const tab = (label: Tab, href: string, amount?: number): Html =>
    html`<a href="${href}" aria-current="${label === current ? "page" : "false"}"
      >${label}${amount !== undefined && html` <span>${amount}</span>`}</a
    >`;
  return [
    tab("Overview", site.release(name, version)),
    tab("API", site.release(name, version, "api")),
    tab("Changes", site.release(name, version, "changes")),
    cog.docs.htmlStart !== null && tab("Docs", site.release(name, version, "docs/")),
    tab("Versions", site.cog(name, "versions"), versions.length),
    tab("Dependents", site.cog(name, "dependents"), cog.dependents.total),
    tab("Advisories", site.cog(name, "advisories"), cog.advisories.length),
  ];
}
