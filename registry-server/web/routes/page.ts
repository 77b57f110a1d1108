import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import * as v from "valibot";
import { parseMessage, SearchQuerySchema } from "../../../lib/formats/protocol/index.ts";
import { Site } from "../site.ts";
import { layout, type Page } from "../views/layout.ts";

export const HTML = "text/html";

const PAGE_HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
};

const { q, page } = SearchQuerySchema.entries;
const PageQuerySchema = v.object({ q: v.optional(q, ""), page, from: v.optional(v.string(), "") });

export interface Visit<Params> extends v.InferOutput<typeof PageQuerySchema> {
  readonly site: Site;
  readonly params: Params;
  readonly request: FastifyRequest;
}

export function pageRoute<Params>(
  scope: FastifyInstance,
  url: string,
  summary: string,
  render: (visit: Visit<Params>) => Promise<Page>,
): void {
  const config = { api: { summary: `Page: ${summary}`, reply: HTML }, page: true };
  scope.get(url, { config }, async (request, reply) => {
    const site = new Site(request);
    const query = parseMessage(PageQuerySchema, request.query);
    const shown = await render({ ...query, site, params: request.params as Params, request });
    // What was private must not come back with the browser's Back button after a sign-out.
    return sendPage(
      reply.header("cache-control", site.caller ? "no-store" : "no-cache"),
      site,
      shown,
    );
  });
}

export function sendPage(reply: FastifyReply, site: Site, shown: Page): FastifyReply {
  const { markup } = layout(site, shown);
  return reply.headers(PAGE_HEADERS).type(`${HTML}; charset=utf-8`).send(markup);
}
