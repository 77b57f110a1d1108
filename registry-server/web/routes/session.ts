// Signing in to a private registry's pages. The cookie holds the token; `routes/access.ts` lets it
// read and nothing else.

import type { FastifyInstance, FastifyRequest } from "fastify";
import { CogError } from "../../../lib/base/errors/index.ts";
import { checkLogin } from "../../routes/access.ts";
import type { Metadata } from "../../storage/index.ts";
import { Site } from "../site.ts";
import { signInPage } from "../views/notices.ts";
import { HTML, sendPage } from "./page.ts";

const FORM = "application/x-www-form-urlencoded";
const FORM_BYTES = 16 * 1024;
const WEEK_SECONDS = 7 * 24 * 60 * 60;

export function sessionRoutes(scope: FastifyInstance, metadata: Metadata): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser(
    FORM,
    { parseAs: "string", bodyLimit: FORM_BYTES },
    (_request, body, done) => done(null, body),
  );
  const open = { open: true, page: true };
  const posting = (summary: string): object => ({
    config: { ...open, api: { summary, body: FORM, status: 303 } },
    onRequest: async (request: FastifyRequest) => requireOwnForm(request),
  });

  const api = { summary: "Page: the sign-in form", reply: HTML };
  scope.get("/sign-in", { config: { ...open, api } }, (request, reply) => {
    const site = new Site(request);
    return sendPage(reply, site, signInPage(site, ""));
  });

  scope.post<{ Body?: string }>(
    "/sign-in",
    posting("Sets the pages' cookie"),
    async (request, reply) => {
      const form = new URLSearchParams(request.body);
      const [token, next] = [form.get("token")?.trim() ?? "", localPath(form.get("next") ?? "")];
      reply.header("cache-control", "no-store");
      try {
        await checkLogin(request, metadata, token);
      } catch (error) {
        if (!(error instanceof CogError) || error.code !== "unauthorized") throw error;
        const site = new Site(request);
        reply.code(401).header("www-authenticate", "Bearer");
        return sendPage(reply, site, signInPage(site, next, error.message));
      }
      return reply
        .header("set-cookie", cookie(request, token, WEEK_SECONDS))
        .redirect(`./${next}`, 303);
    },
  );

  scope.post("/sign-out", posting("Removes the pages' cookie"), (request, reply) =>
    reply.header("set-cookie", cookie(request, "", 0)).redirect("./sign-in", 303),
  );
}

/** With no `Path`, a browser keeps it for the folder of the form, which is the registry's root. */
function cookie({ protocol, headers }: FastifyRequest, token: string, seconds: number): string {
  const isSecure = protocol === "https" || headers.origin?.startsWith("https:");
  return `cog_token=${token}; Max-Age=${seconds}; HttpOnly; SameSite=Lax${isSecure ? "; Secure" : ""}`;
}

/** Without this check, another site could sign a visitor out, or in as someone else. Plain HTTP gets only `Origin`. */
function requireOwnForm({ headers }: FastifyRequest): void {
  const { "sec-fetch-site": site, origin, host } = headers;
  const isOwn = site ? site === "same-origin" : !origin || URL.parse(origin)?.host === host;
  if (!isOwn) throw new CogError("forbidden", "this form was sent from another site");
}

/** Below the registry's root, or else its home page. */
function localPath(next: string): string {
  const [path = ""] = next.split("?");
  const climbs = /^\/|\\|(?:^|\/)(?:\.|%2e){2}(?:[/#]|$)/i.test(path);
  return /^[!-~]*$/.test(next) && !climbs ? next : "";
}
