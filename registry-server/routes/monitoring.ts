import { unescape } from "node:querystring";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { collectDefaultMetrics, Histogram, Registry } from "prom-client";
import type { Log, LogLevel } from "../operation/log.ts";
import type { Caller } from "../storage/index.ts";

const BUCKET_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

type Recorder = (request: FastifyRequest, reply: FastifyReply) => void;

/**
 * Measures and logs each reply, and serves the measures. Call before adding routes. The recorder
 * is for replies that pass no hook.
 */
export function monitor(app: FastifyInstance, log: Log | undefined): Recorder {
  const metrics = new Registry();
  collectDefaultMetrics({ register: metrics });
  const durations = new Histogram({
    name: "cog_http_request_duration_seconds",
    help: "The time from a request's headers to the end of its reply.",
    labelNames: ["method", "route", "status"],
    buckets: BUCKET_SECONDS,
    registers: [metrics],
  });

  const record: Recorder = (request, reply) => {
    // A route's pattern, never its path, so that clients cannot add series.
    const route = request.routeOptions.url;
    const method = route === undefined ? "other" : request.method;
    const labels = { method, route: route ?? "other", status: reply.statusCode };
    durations.observe(labels, reply.elapsedTime / 1000);
    const level = levelOf(request.method, reply.statusCode);
    if (log?.wants(level)) logReply(log, level, request, reply);
  };
  app.addHook("onResponse", (request, reply, done) => {
    record(request, reply);
    done();
  });

  const api = { summary: "This process's metrics, for Prometheus", reply: "text/plain" };
  // In a scope, so that it is added after the plugins that guard it.
  app.register(async (scope) =>
    scope.get("/metrics", { config: { api } }, async (_request, reply) => {
      reply.header("cache-control", "no-store").type(metrics.contentType);
      return metrics.metrics();
    }),
  );
  return record;
}

function levelOf(method: string, status: number): LogLevel {
  if (status >= 500) return "error";
  return status < 400 && (method === "GET" || method === "HEAD") ? "debug" : "info";
}

function logReply(log: Log, level: LogLevel, request: FastifyRequest, reply: FastifyReply): void {
  const route = request.routeOptions.url;
  log.write(level, "request", {
    method: request.method,
    route,
    // Decoded, so that the log recognises a token in it.
    path: route && unescape(request.url.replace(/[?#].*/s, "")),
    status: reply.statusCode,
    ms: Math.round(reply.elapsedTime * 10) / 10,
    address: request.ip,
    user: route && request.getDecorator<Caller | null>("caller")?.name,
  });
}
