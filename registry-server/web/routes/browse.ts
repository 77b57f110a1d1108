import type { FastifyInstance, FastifyRequest } from "fastify";
import { accountSubject, keysOf, replayHistory } from "../../../lib/formats/history/index.ts";
import { search } from "../../domain/search.ts";
import { knownUser } from "../../domain/users.ts";
import type { Metadata } from "../../storage/index.ts";
import { Paging } from "../paging.ts";
import { allCogsPage, homePage, publisherPage, searchPage } from "../views/browse.ts";
import { pageRoute } from "./page.ts";

const RESULTS = 20;
const COGS = 50;
const RECENT = 12;

export function browseRoutes(scope: FastifyInstance, metadata: Metadata): void {
  const { listings } = metadata;

  pageRoute(
    scope,
    "/",
    "recent releases, or a search for `q`",
    async ({ site, q, page, request }) => {
      if (q.trim() !== "") {
        const found = await search(metadata, { q, page, limit: RESULTS });
        return searchPage(site, q, found, new Paging(page, RESULTS, { q }));
      }
      const { total } = await listings.cogs({}, { offset: 0, limit: 0 });
      return homePage(site, total, await listings.recent(RECENT), ownAddress(request));
    },
  );

  for (const url of ["/cogs", "/cogs/"])
    pageRoute(scope, url, "every cog", async ({ site, page }) => {
      const paging = new Paging(page, COGS);
      return allCogsPage(site, await listings.cogs({}, paging), paging);
    });

  pageRoute<{ name: string }>(
    scope,
    "/users/:name",
    "a publisher",
    async ({ site, params, page }) => {
      const name = await knownUser(metadata, params.name);
      const paging = new Paging(page, COGS);
      const [owned, recent, identities, keys] = await Promise.all([
        listings.cogs({ owner: name }, paging),
        listings.recent(RECENT, name),
        listings.identities(name),
        signingKeys(metadata, name),
      ]);
      return publisherPage(site, { name, owned, recent, identities, keys }, paging);
    },
  );
}

async function signingKeys(metadata: Metadata, user: string): Promise<string[]> {
  const subject = accountSubject(user);
  const entries = await metadata.history(subject);
  if (entries.length === 0 || (await metadata.pendingReset(user))) return [];
  return keysOf(replayHistory(subject, entries), user);
}

/** Known only if no proxy stands between, since a proxy may add a path. nginx's default is HTTP/1.0. */
function ownAddress({ headers, raw }: FastifyRequest): string | undefined {
  const isProxied = Object.keys(headers).some((name) =>
    /^(?:x-forwarded-|forwarded$|via$)/.test(name),
  );
  if (isProxied || raw.httpVersion === "1.0" || !/^[\w.:[\]-]+$/.test(headers.host ?? ""))
    return undefined;
  return `http://${headers.host}`;
}
