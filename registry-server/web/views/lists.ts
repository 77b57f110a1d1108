// A cog's versions, dependents and advisories.

import type { Release } from "../../../lib/formats/protocol/index.ts";
import type { Digest } from "../../../lib/formats/signing/index.ts";
import { byteSize, firstOf } from "../../../lib/base/text/index.ts";
import type { Matches } from "../../storage/index.ts";
import type { Finding } from "../content/advisories.ts";
import type { CogFacts } from "../content/index.ts";
import { type Html, html } from "../html.ts";
import type { Paging } from "../paging.ts";
import type { Site } from "../site.ts";
import { cogPage, marks } from "./cog-frame.ts";
import type { Page } from "./layout.ts";
import { advisoryNotice, badge, cogList, day, pager, quiet } from "./parts.ts";

/** One page of versions, newest first. */
interface Versions {
  readonly releases: readonly Release[];
  /** The releases that an advisory affects. */
  readonly affected: readonly Release[];
  readonly downloads: ReadonlyMap<Digest, number>;
}

export function versionsPage(
  site: Site,
  cog: CogFacts,
  { releases, affected, downloads }: Versions,
  paging: Paging,
): Page {
  const { name, versions } = cog.index;
  const row = (release: Release): Html => {
    const { version, yanked, yankReason, deprecated } = release;
    return html`<tr>
      <td>
        <a href="${site.release(name, version)}">${version}</a>
        ${marks(cog, release)}${affected.includes(release) && badge("advisory", "bad")}
        ${yanked && yankReason && quiet(yankReason)}${deprecated && quiet(deprecated)}
      </td>
      <td>${day(release.time)}</td>
      <td class="roomy">${release.verification}</td>
      <td class="roomy right">${byteSize(release.size)}</td>
      <td class="right">${downloads.get(release.checksum) ?? 0}</td>
    </tr>`;
  };
  const content = html`<table class="versions">
      <thead>
        <tr>
          <th>Version</th>
          <th>Published</th>
          <th class="roomy">Verification</th>
          <th class="roomy right">Size</th>
          <th class="right">Downloads</th>
        </tr>
      </thead>
      <tbody>
        ${releases.map(row)}
      </tbody>
    </table>
    ${pager(paging, versions.length)}`;
  return cogPage(site, cog, "Versions", content);
}

export function dependentsPage(site: Site, cog: CogFacts, found: Matches, paging: Paging): Page {
  const { name } = cog.index;
  const content =
    found.total === 0
      ? quiet(`No cog in this registry depends on ${name}.`)
      : [
          quiet(`The newest version of each of these depends on ${name}.`),
          cogList(site, found, paging),
        ];
  return cogPage(site, cog, "Dependents", content);
}

export function advisoriesPage(
  site: Site,
  cog: CogFacts,
  findings: readonly (Finding & { readonly affected: readonly string[] })[],
  paging: Paging,
): Page {
  const notices = findings.map((finding) => {
    const versions = firstOf(finding.affected.toReversed()).join(", ");
    return advisoryNotice(finding, `It affects ${versions || "no published version"}.`);
  });
  const total = cog.advisories.length;
  const none = quiet(`This registry has no advisory about ${cog.index.name}.`);
  return cogPage(site, cog, "Advisories", total === 0 ? none : [notices, pager(paging, total)]);
}
