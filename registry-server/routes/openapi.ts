// The OpenAPI description, made of what each route declares as its `config.api`.

import { type JsonSchema, toJsonSchema } from "@valibot/to-json-schema";
import type { FastifyInstance, RouteOptions } from "fastify";
import * as v from "valibot";
import { FailureSchema, INDEX_FORMAT, type Scope } from "../../lib/formats/protocol/index.ts";
import { isDigest, isPublicKey, isSignature } from "../../lib/formats/signing/index.ts";

/** The schema of JSON, or the media type of anything else. */
type Content = v.GenericSchema | string;

interface RouteApi {
  readonly summary: string;
  readonly query?: v.GenericSchema;
  /** What each optional header of the request is for. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Content;
  /** The status of a success. Default: 200. */
  readonly status?: number;
  readonly reply?: Content;
  /** The meaning of each other status that is not a failure. */
  readonly others?: Readonly<Record<number, string>>;
}

declare module "fastify" {
  interface FastifyContextConfig {
    api?: RouteApi;
    /** Set by `requireToken`. */
    needs?: Scope;
  }
}

export const NOT_MODIFIED = { 304: "`If-None-Match` has the current ETag" };

const PARAMETER = /:(\w+)|\*/g;

/** A custom check is code, which the converter cannot read. */
const PATTERNS = new Map<unknown, string>([
  [isDigest, "^sha256:[0-9a-f]{64}$"],
  [isPublicKey, "^[0-9a-f]{64}$"],
  [isSignature, "^[0-9a-f]{128}$"],
]);

/** A route's options. */
export function described(api: RouteApi): { config: { api: RouteApi } } {
  return { config: { api } };
}

/** Call before adding routes. One that is not described keeps the server from starting. */
export function serveOpenApi(app: FastifyInstance, isPrivate: boolean): void {
  const routes: RouteOptions[] = [];
  app.addHook("onRoute", (route) => void routes.push(route));
  app.addHook("onReady", async () => routes.forEach(apiOf));
  let document: string | undefined;
  const options = described({ summary: "This description", reply: v.looseObject({}) });
  app.register(async (scope) =>
    scope.get("/openapi.json", options, (_request, reply) => {
      document ??= JSON.stringify(documentOf(routes, isPrivate));
      return reply.type("application/json").send(document);
    }),
  );
}

function apiOf({ url, config }: RouteOptions): RouteApi {
  if (config?.api) return config.api;
  throw new Error(`the route ${url} has no \`config.api\`; see \`described\``);
}

function documentOf(routes: readonly RouteOptions[], isPrivate: boolean): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = route.url.replace(PARAMETER, (_whole, name: string = "path") => `{${name}}`);
    for (const method of [route.method].flat().filter((one) => one !== "HEAD"))
      (paths[path] ??= {})[method.toLowerCase()] = operationOf(route, isPrivate);
  }
  return {
    openapi: "3.1.0",
    info: { title: "Verum cog registry", version: String(INDEX_FORMAT) },
    // Relative to this document, so that it holds under a sub-path.
    servers: [{ url: "." }],
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      responses: { Failure: { description: "A failure", content: contentOf(FailureSchema) } },
    },
  };
}

function operationOf(route: RouteOptions, isPrivate: boolean): object {
  const { summary, body, reply, status = 200, others = {} } = apiOf(route);
  const needs = route.config?.needs ?? (isPrivate && !route.config?.open ? "read" : undefined);
  const plain = Object.entries(others).map(
    ([code, description]) => [code, { description }] as const,
  );
  return {
    summary,
    parameters: parametersOf(route),
    security: needs && [{ token: [needs] }],
    requestBody: body && { required: true, content: contentOf(body) },
    responses: {
      [status]: { description: summary, content: reply && contentOf(reply) },
      ...Object.fromEntries(plain),
      default: { $ref: "#/components/responses/Failure" },
    },
  };
}

function parametersOf(route: RouteOptions): object[] {
  const { query, headers = {} } = apiOf(route);
  const { properties = {}, required = [] } = query ? convert(query) : {};
  const text = { type: "string" };
  return [
    ...Array.from(route.url.matchAll(PARAMETER), ([, name = "path"]) => ({
      name,
      in: "path",
      required: true,
      schema: text,
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema,
    })),
    ...Object.entries(headers).map(([name, description]) => ({
      name,
      in: "header",
      description,
      schema: text,
    })),
  ];
}

function contentOf(content: Content): object {
  if (typeof content === "string") return { [content]: {} };
  return { "application/json": { schema: convert(content) } };
}

/** Checks that JSON Schema cannot state are left out, so the result accepts a little more. */
function convert(schema: v.GenericSchema): JsonSchema {
  const converted = toJsonSchema(schema, {
    target: "draft-2020-12",
    typeMode: "input",
    errorMode: "ignore",
    overrideSchema({ valibotSchema }) {
      const pattern = "check" in valibotSchema && PATTERNS.get(valibotSchema.check);
      return pattern ? { type: "string", pattern } : undefined;
    },
  });
  delete converted.$schema;
  return converted;
}
