import type { FastifyReply, FastifyRequest } from "fastify";
import type { CogError } from "../../../lib/base/errors/index.ts";
import { Site } from "../site.ts";
import { failurePage, signInPage } from "../views/notices.ts";
import { HTML, sendPage } from "./page.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** People read this route, so its failures are pages too. */
    page?: boolean;
  }
}

/** An address that no route has counts only if a browser asks. */
export function wantsPage({ is404, routeOptions, headers }: FastifyRequest): boolean {
  return is404 ? Boolean(headers.accept?.includes(HTML)) : Boolean(routeOptions.config.page);
}

export function writeFailurePage(
  error: CogError,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const site = new Site(request);
  const page =
    error.code === "unauthorized"
      ? signInPage(site, request.url.slice(1))
      : failurePage(site, reply.statusCode, error);
  sendPage(reply, site, page);
}
