import type { FastifyInstance } from "fastify";
import { filterAsync, findingOf } from "../content/advisories.ts";
import { type SiteContent, previousOf } from "../content/index.ts";
import { Paging } from "../paging.ts";
import { apiPage, changesPage } from "../views/api.ts";
import type { Page } from "../views/layout.ts";
import { advisoriesPage, dependentsPage, versionsPage } from "../views/lists.ts";
import { overviewPage } from "../views/overview.ts";
import { pageRoute, type Visit } from "./page.ts";

const ROWS = 50;
const API_ROWS = 200;
const ADVISORIES = 10;

interface OfCog {
  readonly name: string;
  /** Empty after a final slash. */
  readonly version?: string;
}

type Render = (content: SiteContent, visit: Visit<OfCog>) => Promise<Page>;

const overview: Render = async (content, { site, params }) => {
  const cog = await content.cog(params.name, params.version);
  const {
    index: { name },
    release,
  } = cog;
  const open = await filterAsync(cog.advisories, (one) =>
    content.advisories.affects(one, name, release.version),
  );
  const [readme, downloads, findings] = await Promise.all([
    content.archives.readme(release, cog.docs, site.release(name, release.version, "docs/")),
    content.metadata.downloads.ofCog(name),
    Promise.all(open.slice(0, ADVISORIES).map((one) => findingOf(one, name, release.version))),
  ]);
  return overviewPage(site, cog, {
    readme,
    downloads,
    findings,
    unlisted: open.length - findings.length,
  });
};

const versions: Render = async (content, { site, params, page }) => {
  const cog = await content.cog(params.name);
  const downloads = await content.metadata.downloads.ofCog(params.name);
  const paging = new Paging(page, ROWS);
  const releases = paging.of(cog.index.versions.toReversed());
  const affected = await filterAsync(releases, async ({ version }) => {
    const open = await filterAsync(cog.advisories, (one) =>
      content.advisories.affects(one, cog.index.name, version),
    );
    return open.length > 0;
  });
  return versionsPage(site, cog, { releases, affected, downloads }, paging);
};

const dependents: Render = async (content, { site, params, page }) => {
  const cog = await content.cog(params.name);
  const paging = new Paging(page, ROWS);
  const found = await content.metadata.listings.cogs({ dependency: params.name }, paging);
  return dependentsPage(site, cog, found, paging);
};

const advisories: Render = async (content, { site, params, page }) => {
  const cog = await content.cog(params.name);
  const { name, versions: releases } = cog.index;
  const paging = new Paging(page, ADVISORIES);
  const shown = paging.of(cog.advisories).map(async (advisory) => {
    const all = releases.map(({ version }) => version);
    const affected = await filterAsync(all, (version) =>
      content.advisories.affects(advisory, name, version),
    );
    return { ...(await findingOf(advisory, name, affected.at(-1))), affected };
  });
  return advisoriesPage(site, cog, await Promise.all(shown), paging);
};

const api: Render = async (content, { site, params, page, q }) => {
  const cog = await content.cog(params.name, params.version);
  const rows = await content.apis.rows(params.name, cog.release);
  return apiPage(site, cog, rows, q, new Paging(page, API_ROWS, { q }));
};

const changes: Render = async (content, { site, params, page, from }) => {
  const cog = await content.cog(params.name, params.version);
  const since = from ? (await content.release(params.name, from)).release : previousOf(cog);
  const rows = since ? await content.apis.rows(params.name, cog.release, since) : null;
  return changesPage(site, cog, since, rows, new Paging(page, API_ROWS, { from }));
};

export function cogRoutes(scope: FastifyInstance, content: SiteContent): void {
  const pages = [
    ["", "a cog's latest release", overview],
    ["/versions", "a cog's versions", versions],
    ["/dependents", "the cogs that need a cog", dependents],
    ["/advisories", "the advisories about a cog", advisories],
    ["/:version", "a release", overview],
    ["/:version/api", "a release's public API", api],
    ["/:version/changes", "what changed in a release's API", changes],
  ] as const;
  for (const [path, summary, render] of pages)
    pageRoute<OfCog>(scope, `/cogs/:name${path}`, summary, (visit) => render(content, visit));
}
