// A release's own page: its README, and beside it the facts to judge it by.

import { historyOf, publisherOf } from "../../../lib/formats/history/index.ts";
import { isToolchainCog } from "../../../lib/formats/names.ts";
import type { IndexDependency, Release } from "../../../lib/formats/protocol/index.ts";
import { isPrerelease, withoutBuild } from "../../../lib/resolver/index.ts";
import { type Digest, digestHex } from "../../../lib/formats/signing/index.ts";
import { byteSize, excerpt } from "../../../lib/base/text/index.ts";
import { totalOf } from "../../domain/downloads.ts";
import type { Finding } from "../content/advisories.ts";
import type { CogFacts } from "../content/index.ts";
import { type Content, type Html, html, joined } from "../html.ts";
import type { Site } from "../site.ts";
import { cogPage, marks } from "./cog-frame.ts";
import type { Page } from "./layout.ts";
import { advisoryNotice, badge, command, counted, day, quiet, section } from "./parts.ts";

const VERSIONS = 5;
const MAX_ROWS = 300;

interface Overview {
  readonly readme: Html;
  readonly downloads: ReadonlyMap<Digest, number>;
  /** The first of the advisories that affect this release, and how many more do. */
  readonly findings: readonly Finding[];
  readonly unlisted: number;
}

export function overviewPage(site: Site, cog: CogFacts, overview: Overview): Page {
  const { release } = cog;
  const content = html`${notices(site, cog, overview)}
    <div class="columns overview">
      <div class="install">${install(cog)}</div>
      <div class="reading">
        <article class="prose">${overview.readme}</article>
        ${section("Dependencies", dependencies(site, release))}
        ${section("Features", features(release))}
      </div>
      <aside>
        ${section("Release", facts(site, cog, overview))} ${section("Trust", trust(site, cog))}
        ${section("Versions", versions(site, cog))} ${section("Dependents", dependents(site, cog))}
      </aside>
    </div>`;
  return cogPage(site, cog, "Overview", content);
}

function notices(
  site: Site,
  { index, release }: CogFacts,
  { findings, unlisted }: Overview,
): Content {
  const notice = (heading: string, text: string | undefined): Html =>
    html`<div class="notice warn">
      <p><strong>${heading}</strong> <bdi>${text}</bdi></p>
    </div>`;
  return [
    release.yanked && notice("This version is yanked.", release.yankReason),
    release.deprecated && notice("This version is deprecated.", release.deprecated),
    index.deprecated && notice("This cog is deprecated.", index.deprecated),
    release.breaking !== undefined &&
      notice("This version may break users of earlier ones.", release.breaking),
    findings.map((finding) => advisoryNotice(finding, "It affects this version.")),
    unlisted > 0 &&
      html`<p><a href="${site.cog(index.name, "advisories")}">${unlisted} more</a></p>`,
  ];
}

function install({ index: { name }, release, latest }: CogFacts): Html {
  if (release.yanked)
    return section(
      "Install",
      quiet("Only a project whose lock holds this version can install it."),
    );
  const isDefault = release === latest && !isPrerelease(release.version);
  return section(
    "Install",
    command(`cog add ${name}${isDefault ? "" : `@=${withoutBuild(release.version)}`}`),
  );
}

function fact(label: string, value: Content): Content {
  return (
    value &&
    html`<div>
      <dt>${label}</dt>
      <dd>${value}</dd>
    </div>`
  );
}

function facts(site: Site, { release, details }: CogFacts, { downloads }: Overview): Html {
  const archive = `${site.root}v1/blobs/sha256/${digestHex(release.checksum)}`;
  const file = `${details.name}-${details.version}.cog`;
  return html`<dl>
    ${fact("Published", day(release.time))}
    ${fact("Licence", details.license && excerpt(details.license))}
    ${fact("Downloads", html`${downloads.get(release.checksum) ?? 0} <span class="quiet">(all versions: ${totalOf(downloads)})</span>`)}
    ${fact("Archive", html`<a href="${archive}" download="${file}" rel="nofollow">${byteSize(release.size)}</a>`)}
    ${fact("Repository", outside(details.repository))}
    ${fact("Homepage", outside(details.homepage))}
  </dl>`;
}

/** A link only if it is a web address. The text is the parsed one, so that it names the real host. */
function outside(address: string | undefined): Content {
  const url = address !== undefined && address.length < 2048 ? URL.parse(address) : null;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return address && excerpt(address);
  const text = excerpt(url.host + url.pathname.replace(/\/$/, ""));
  return html`<a href="${url.href}" rel="nofollow ugc noreferrer">${text}</a>`;
}

function trust(site: Site, { index, release }: CogFacts): Html {
  const history = historyOf(index);
  const user = (name: string): Html => html`<a href="${site.user(name)}">${name}</a>`;
  const signer = publisherOf(history, release.signer, release.content);
  const identities = (index.identities ?? []).filter(({ owner }) => owner === signer);
  const level = badge(release.verification, release.verification === "none" ? "plain" : "good");
  return html`<dl>
    ${fact("Verification", html`${level} <span class="quiet">as its publisher claims</span>`)}
    ${fact("Signed by", signer ? user(signer) : "a key that its owners have disowned")}
    ${fact(
      "Attested as",
      identities.length > 0 &&
        joined(
          identities.map(({ identity }) => identity),
          ", ",
        ),
    )}
    ${fact("Owners", joined([...new Set(history.active.values())].map(user), ", "))}
    ${fact("Key", html`<code class="hash">${release.signer}</code>`)}
    ${fact("SHA-256", html`<code class="hash">${digestHex(release.checksum)}</code>`)}
  </dl>`;
}

function versions(site: Site, cog: CogFacts): Html {
  const { name, versions: all } = cog.index;
  const rows = all
    .slice(-VERSIONS)
    .reverse()
    .map(
      (one) =>
        html`<li>
          <a href="${site.release(name, one.version)}">${one.version}</a
          >${marks(cog, one)}${day(one.time)}${one.yanked && one.yankReason && quiet(excerpt(one.yankReason))}
        </li>`,
    );
  const more = html`<li>
    <a href="${site.cog(name, "versions")}">All ${counted(all.length, "version")}</a>
  </li>`;
  return html`<ul class="rows">
    ${rows}${all.length > VERSIONS && more}
  </ul>`;
}

function dependents(site: Site, { index, dependents: { total, cogs } }: CogFacts): Html {
  if (total === 0) return quiet("None in this registry.");
  const links = cogs.map(({ name }) => html`<a href="${site.cog(name)}">${name}</a>`);
  const more = html` and
    <a href="${site.cog(index.name, "dependents")}">${total - cogs.length} more</a>`;
  return html`<p>${joined(links, ", ")}${total > cogs.length && more}</p>`;
}

function dependencies(site: Site, release: Release): Html {
  const row = (dependency: IndexDependency): Html => {
    const { name, req, kind, optional, features: on = [], defaultFeatures, registry } = dependency;
    const notes = [
      kind && badge(kind),
      optional && badge("optional"),
      defaultFeatures === false && badge("no default features"),
      on.length > 0 && html`<span class="quiet">with ${excerpt(on.join(", "), 200)}</span>`,
      registry && html`<span class="quiet">from ${excerpt(registry)}</span>`,
    ];
    const link = registry === undefined ? html`<a href="${site.cog(name)}">${name}</a>` : name;
    return html`<li><span class="name">${link}</span><code>${req}</code>${notes}</li>`;
  };
  return table(
    release.dependencies.filter(({ name }) => !isToolchainCog(name)),
    row,
  );
}

function features(release: Release): Html {
  return table(
    Object.entries(release.features),
    ([name, items]) =>
      html`<li>
        <span class="name">${excerpt(name)}</span
        >${items.length > 0 && html`<code>${excerpt(items.join(", "), 500)}</code>`}
      </li>`,
  );
}

function table<Item>(items: readonly Item[], row: (item: Item) => Html): Html {
  if (items.length === 0) return quiet("None.");
  const more =
    items.length > MAX_ROWS && html`<li class="quiet">and ${items.length - MAX_ROWS} more</li>`;
  return html`<ul class="ruled">
    ${items.slice(0, MAX_ROWS).map(row)}${more}
  </ul>`;
}
