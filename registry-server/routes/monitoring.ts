import { unescape } from "node:querystring";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { collectDefaultMetrics, Histogram, Registry } from "prom-client";
import { BATCH_BLOBS_PATH, BATCH_INDEX_PATH } from "../../lib/formats/protocol/index.ts";
import type { Log, LogLevel } from "../operation/log.ts";
import type { Caller } from "../storage/index.ts";

const BUCKET_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];
const READS_BY_POST: ReadonlySet<string | undefined> = new Set([
  BATCH_INDEX_PATH,
  BATCH_BLOBS_PATH,
]);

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
    const level = levelOf(request, reply.statusCode);
    if (log?.wants(level)) logReply(log, level, request, reply);
  };
  app.addHook("onResponse", (request, reply, done) => {
    record(request, reply);
    done();
  });
  // A reply to a client that has gone never ends, though its request may have changed something.
  app.addHook("onSend", (request, reply, payload, done) => {
    if (reply.raw.destroyed && request.raw.complete) record(request, reply);
    done(null, payload);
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

function levelOf({ method, routeOptions }: FastifyRequest, status: number): LogLevel {
  if (status >= 500) return "error";
  const isRead = method === "GET" || method === "HEAD" || READS_BY_POST.has(routeOptions.url);
  return status < 400 && isRead ? "debug" : "info";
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
