// Who may call a route. A refusal is thrown from a hook, so it reaches the error handler of the
// route's scope: pages respond to the code `unauthorized` with their sign-in form there.

import type { FastifyInstance, FastifyRequest } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import type { Scope } from "../../lib/formats/protocol/index.ts";
import { requireScope } from "../domain/rights.ts";
import { authenticate } from "../domain/users.ts";
import type { AccessOptions } from "../options.ts";
import type { Caller, Metadata } from "../storage/index.ts";
import { countRequest, limitRates } from "./rate-limits.ts";
import { dropSlowClients } from "./slow-clients.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** Needs no login even on a private registry. */
    open?: boolean;
  }
}

/** Call before adding routes. A public registry's anonymous reads pass no hook. */
export function controlAccess(
  app: FastifyInstance,
  metadata: Metadata,
  options: AccessOptions,
): void {
  app.decorateRequest("caller", null);
  limitRates(app, options);
  dropSlowClients(app.server, options);
  if (!options.private) return;
  app.addHook("onRequest", async (request) => {
    if (!request.routeOptions.config.open) await identify(request, metadata);
  });
  app.addHook("onSend", (_request, reply, payload, done) => {
    const rules = String(reply.getHeader("cache-control") ?? "no-cache").split(/, */);
    const kept = rules.filter((rule) => !/^(public|private|s-maxage=.*)$/.test(rule));
    reply.header("cache-control", ["private", ...kept].join(", "));
    done(null, payload);
  });
}

/** Makes every route of `scope` need a token with `needed`, checked before the body is read. */
export function requireToken(scope: FastifyInstance, metadata: Metadata, needed: Scope): void {
  scope.addHook("onRoute", (route) => {
    route.config = { ...route.config, needs: needed };
  });
  scope.addHook("onRequest", async (request, reply) => {
    reply.header("cache-control", "no-store");
    const caller = await identify(request, metadata);
    if (!isRead(request)) await countRequest(request, "writes");
    requireScope(caller, needed);
  });
}

/** Only failures are counted, so a valid token is never locked out by others at its address. */
export async function checkLogin(
  request: FastifyRequest,
  metadata: Metadata,
  token: string | undefined,
): Promise<Caller> {
  try {
    return await authenticate(metadata, token);
  } catch (error) {
    if (token !== undefined && error instanceof CogError && error.code === "unauthorized")
      await countRequest(request, "failures");
    throw error;
  }
}

export function callerOf(request: FastifyRequest): Caller {
  return request.getDecorator<Caller>("caller");
}

async function identify(request: FastifyRequest, metadata: Metadata): Promise<Caller> {
  const known = request.getDecorator<Caller | null>("caller");
  const caller = known ?? (await checkLogin(request, metadata, tokenOf(request)));
  request.setDecorator("caller", caller);
  return caller;
}

/** Another site can make a browser send its cookie, so the cookie never writes. */
function tokenOf(request: FastifyRequest): string | undefined {
  const { authorization = "", cookie = "" } = request.headers;
  const bearer = /^bearer +(\S+)$/i.exec(authorization)?.[1];
  return bearer ?? (isRead(request) ? /(?:^|; ?)cog_token=([^;\s]+)/.exec(cookie)?.[1] : undefined);
}

function isRead({ method }: FastifyRequest): boolean {
  return method === "GET" || method === "HEAD";
}
