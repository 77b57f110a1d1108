// Small pieces that several pages share.

import { excerpt } from "../../../lib/base/text/index.ts";
import type { Matches, RecentRelease } from "../../storage/index.ts";
import type { Finding } from "../content/advisories.ts";
import { type Content, type Html, html } from "../html.ts";
import type { Paging } from "../paging.ts";
import type { Site } from "../site.ts";

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const SUMMARY_LENGTH = 200;

type Tone = "plain" | "good" | "warn" | "bad";

export function day(time: string): Html {
  return html`<time datetime="${time}">${DAY.format(new Date(time))}</time>`;
}

export function badge(text: string, tone: Tone = "plain"): Html {
  return html`<span class="badge ${tone}">${text}</span>`;
}

export function counted(amount: number, noun: string, plural: string = `${noun}s`): Html {
  return html`${amount} ${amount === 1 ? noun : plural}`;
}

export function quiet(text: Content): Html {
  return html`<p class="quiet">${text}</p>`;
}

export function command(line: string): Html {
  return html`<pre class="command"><code>${line}</code></pre>`;
}

export function section(heading: string, body: Content): Html {
  return html`<section>
    <h2>${heading}</h2>
    ${body}
  </section>`;
}

/** A message of the command line as a sentence, with what it quotes as code. */
export function sentence(message: string): Html {
  const parts = (message.charAt(0).toUpperCase() + message.slice(1)).split("`");
  return html`${parts.map((part, at) => (at % 2 ? html`<code>${part}</code>` : part))}${/[.?!]$/.test(message) ? "" : "."}`;
}

export function card(
  href: string,
  cog: Matches["cogs"][number] | RecentRelease,
  note?: Content,
): Html {
  return html`<li>
    <a href="${href}">${cog.name}</a> <span class="version">${cog.version}</span>
    ${cog.deprecated && badge("deprecated", "warn")}${note}
    ${cog.description && html`<p>${excerpt(cog.description, SUMMARY_LENGTH)}</p>`}
  </li>`;
}

export function cogList(site: Site, { total, cogs }: Matches, paging: Paging): Html {
  return html`<ul class="cards">
      ${cogs.map((cog) => card(site.cog(cog.name), cog))}
    </ul>
    ${pager(paging, total)}`;
}

export function pager(paging: Paging, total: number): Content {
  const { page } = paging;
  const last = paging.lastPage(total);
  if (last === 1) return undefined;
  return html`<nav class="pager" aria-label="Pages">
    ${page > 1 && html`<a rel="prev" href="${paging.address(page - 1)}">← Previous</a>`}
    <span>Page ${page} of ${last}</span>
    ${page < last && html`<a rel="next" href="${paging.address(page + 1)}">Next →</a>`}
  </nav>`;
}

export function advisoryNotice({ advisory, rating, fix }: Finding, more?: Content): Html {
  const tone = ["none", "low", "medium"].includes(rating) ? "warn" : "bad";
  return html`<div class="notice ${tone}">
    <p>
      <strong>${advisory.id}</strong> ${badge(rating === "unknown" ? "not rated" : rating, tone)}
      <bdi>${excerpt(advisory.summary, 500)}</bdi>
    </p>
    <p>${more} ${fix && `Fixed in ${fix}.`}</p>
  </div>`;
}
