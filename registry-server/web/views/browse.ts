import type { Matches, RecentRelease } from "../../storage/index.ts";
import { type Html, html } from "../html.ts";
import type { Paging } from "../paging.ts";
import type { Site } from "../site.ts";
import { type Page, searchForm } from "./layout.ts";
import { badge, card, cogList, command, counted, day, quiet, section } from "./parts.ts";

interface Publisher {
  readonly name: string;
  readonly owned: Matches;
  readonly recent: readonly RecentRelease[];
  readonly identities: readonly string[];
  readonly keys: readonly string[];
}

/** `address` is the registry's own, where that is known. */
export function homePage(
  site: Site,
  total: number,
  recent: readonly RecentRelease[],
  address: string | undefined,
): Page {
  if (total === 0) return { title: "Home", body: howToPublish(address), search: false };
  const cards = recent.map((one) => card(site.release(one.name, one.version), one, day(one.time)));
  const body = html`<div class="hero">
      <h1>Find a cog</h1>
      <p>
        Signed packages for the Verum language.
        <a href="${site.root}cogs">Browse ${counted(total, "cog")}</a>
      </p>
      ${searchForm(site, "")}
    </div>
    ${section(
      "Recent releases",
      html`<ul class="cards grid">
        ${cards}
      </ul>`,
    )}`;
  return { title: "Home", body, search: false };
}

function howToPublish(address: string | undefined): Html {
  return html`<div class="alone wide">
    <h1>No cogs yet</h1>
    <p>This is a registry of Verum cogs. Publishing the first takes three steps.</p>
    <ol class="steps">
      <li>
        The operator makes your account, with the storage options of the server. This prints your
        token. ${command("cog registry user add NAME --data DIR")}
      </li>
      <li>
        Log in, and paste the token.
        ${!address && html`<code>URL</code> is the address of this page.`}
        ${command(`cog login --registry ${address ?? "URL"}`)}
      </li>
      <li>
        Make a cog, or go to one of yours, and publish it.
        ${command("cog init gears --lib && cd gears")}${command("cog publish")}
      </li>
    </ol>
  </div>`;
}

export function searchPage(site: Site, q: string, found: Matches, paging: Paging): Page {
  const none = html`Each word must start a word of a cog's name, keywords or description, or be a
    word of its README. Try fewer, or <a href="${site.root}cogs">browse all cogs</a>.`;
  const body = html`<h1>
      ${found.total === 0 ? "No cogs" : counted(found.total, "cog")} for “<bdi>${q}</bdi>”
    </h1>
    ${found.total === 0 ? quiet(none) : cogList(site, found, paging)}`;
  return { title: `Search: ${q}`, body, search: q };
}

export function allCogsPage(site: Site, all: Matches, paging: Paging): Page {
  const body = html`<h1>${counted(all.total, "cog")}</h1>
    ${cogList(site, all, paging)}`;
  return { title: "All cogs", body };
}

export function publisherPage(site: Site, publisher: Publisher, paging: Paging): Page {
  const { name, owned, recent, identities, keys } = publisher;
  const releases = recent.map(
    (one) =>
      html`<li>
        <a href="${site.release(one.name, one.version)}">${one.name} ${one.version}</a
        >${day(one.time)}
      </li>`,
  );
  const attested = identities.map(
    (identity) => html`<li>${identity} ${badge("attested", "good")}</li>`,
  );
  const shownKeys = keys.map((key) => html`<code class="hash">${key}</code>`);
  const body = html`<h1>${name}</h1>
    <p class="lead">Owns ${counted(owned.total, "cog")}</p>
    <div class="columns">
      <div>
        ${owned.total === 0 ? quiet("Nothing that can be installed yet.") : cogList(site, owned, paging)}
      </div>
      <aside>
        ${section(
          "Identity",
          attested.length > 0
            ? html`<ul class="rows">
                ${attested}
              </ul>`
            : quiet("The operator attests none."),
        )}
        ${section("Signing keys", keys.length > 0 ? shownKeys : quiet("None."))}
        ${
          releases.length > 0 &&
          section(
            "Recent releases",
            html`<ul class="rows">
              ${releases}
            </ul>`,
          )
        }
      </aside>
    </div>`;
  return { title: name, body };
}
