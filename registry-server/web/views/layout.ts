import { LIMITS } from "../../../lib/base/limits.ts";
import { type Content, Html, html } from "../html.ts";
import type { Site } from "../site.ts";
import { ICON, STYLESHEET } from "./assets.ts";

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** What the search box at the top holds; `false` for a page without it. */
  readonly search?: string | false;
}

export function layout(site: Site, { title, body, search = "" }: Page): Html {
  const { root, caller } = site;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <title>${title} · Verum cogs</title>
        <link rel="stylesheet" href="${root}${STYLESHEET.path}?v=${STYLESHEET.version}" />
        <link rel="icon" href="${root}${ICON.path}?v=${ICON.version}" />
      </head>
      <body>
        <header class="top">
          <div class="wrap">
            <a class="brand" href="${root}">${new Html(ICON.text)}Verum cogs</a>
            ${search !== false && searchForm(site, search)}
            ${
              caller &&
              html`<form class="account" method="post" action="${root}sign-out">
                <a href="${site.user(caller.name)}">${caller.name}</a>
                <button>Sign out</button>
              </form>`
            }
          </div>
        </header>
        <main class="wrap">${body}</main>
        <footer class="wrap">
          <a href="${root}cogs">All cogs</a>
          <a href="${root}openapi.json">HTTP API</a>
        </footer>
      </body>
    </html>`;
}

export function searchForm({ root }: Site, q: string): Html {
  return html`<form class="search" role="search" action="${root}">
    <input
      type="search"
      name="q"
      value="${q}"
      maxlength="${String(LIMITS.searchLength)}"
      placeholder="Search cogs"
      aria-label="Search cogs"
    />
    <button>Search</button>
  </form>`;
}
