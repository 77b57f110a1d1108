// A release's `docs/html`: markup that its publisher wrote, served from the registry's own host.

import { extname } from "node:path/posix";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { CogError } from "../../../lib/base/errors/index.ts";
import { checkName } from "../../../lib/formats/names.ts";
import { checkVersion } from "../../../lib/resolver/index.ts";
import { digestHex } from "../../../lib/formats/signing/index.ts";
import { excerpt } from "../../../lib/base/text/index.ts";
import { clientHas } from "../../routes/conditional.ts";
import type { SiteContent } from "../content/index.ts";
import { encodePath, Site } from "../site.ts";
import { isValidTicket, ticketFor } from "../tickets.ts";
import { HTML } from "./page.ts";

// No scripts and no forms: with either, a page under the registry's address could ask for a token.
const SANDBOX = {
  "content-security-policy":
    "sandbox; default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "x-dns-prefetch-control": "off",
  "referrer-policy": "no-referrer",
  // A take-down must reach readers, so each use is checked against the tag.
  "cache-control": "no-cache",
};

const TYPES = new Map([
  ...[".html", ".htm"].map((ending) => [ending, `${HTML}; charset=utf-8`] as const),
  ...[".txt", ".md", ".vr"].map((ending) => [ending, "text/plain; charset=utf-8"] as const),
  ...["png", "jpeg", "gif", "webp", "avif"].map((kind) => [`.${kind}`, `image/${kind}`] as const),
  [".css", "text/css; charset=utf-8"],
  [".jpg", "image/jpeg"],
  [".svg", "image/svg+xml"],
  [".ico", "image/x-icon"],
]);

interface OfFile {
  Params: { name: string; version: string; "*": string; ticket?: string };
}

export function docsRoutes(scope: FastifyInstance, content: SiteContent, isPrivate: boolean): void {
  const config = { api: { summary: "A file of a release's `docs/html`", reply: HTML }, page: true };

  scope.get<OfFile>("/cogs/:name/:version/docs/*", { config }, async (request, reply) => {
    const { root, caller } = new Site(request);
    if (caller === null) return sendFile(content, request, reply);
    const { name, version, "*": path } = request.params;
    await content.release(name, version);
    const ticket = ticketFor(caller, { name, version });
    return reply.redirect(`${root}docs/${ticket}/${encodePath(`${name}/${version}/${path}`)}`);
  });

  const folder = { ...config, api: { summary: "Adds the final slash", status: 302 } };
  scope.get("/cogs/:name/:version/docs", { config: folder }, (_request, reply) =>
    reply.redirect("docs/"),
  );

  if (!isPrivate) return;
  const open = { config: { ...config, open: true } };
  scope.get<OfFile>("/docs/:ticket/:name/:version/*", open, async (request, reply) => {
    const { ticket = "", name, version, "*": path } = request.params;
    const subject = { name: checkName(name), version: checkVersion(version) };
    if (await isValidTicket(content.metadata, ticket, subject))
      return sendFile(content, request, reply);
    // A bookmark outlives its ticket; a visitor who is signed in gets a new one there.
    return reply.redirect(new Site(request).release(name, version, "docs/") + encodePath(path));
  });
}

async function sendFile(
  content: SiteContent,
  request: FastifyRequest<OfFile>,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const { name, version, "*": asked } = request.params;
  const { index, release } = await content.release(name, version);
  const docs = await content.archives.docs(name, release);
  if (asked === "" && docs.htmlStart !== null && docs.htmlStart !== "index.html")
    return reply.redirect(`./${encodePath(docs.htmlStart)}`);
  const etag = `"${digestHex(release.checksum)}"`;
  if (clientHas(request, etag))
    return reply
      .code(304)
      .headers({ ...SANDBOX, etag })
      .send();

  const path = asked === "" || asked.endsWith("/") ? `${asked}index.html` : asked;
  const bytes = await content.archives.htmlFile(release, docs, path);
  if (bytes !== undefined) {
    const type = TYPES.get(extname(path).toLowerCase()) ?? "application/octet-stream";
    return reply
      .headers({ ...SANDBOX, etag })
      .type(type)
      .send(bytes);
  }
  if (await content.archives.htmlFile(release, docs, `${path}/index.html`))
    return reply.redirect(`./${encodePath(path.slice(path.lastIndexOf("/") + 1))}/`);
  throw new CogError(
    "not-found",
    `the docs of \`${index.name} ${release.version}\` have no \`${excerpt(path)}\``,
  );
}
