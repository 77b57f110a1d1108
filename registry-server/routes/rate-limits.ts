import rateLimit from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { CogError } from "../../lib/base/errors/index.ts";
import type { RateOptions } from "../options.ts";
import type { Caller } from "../storage/index.ts";

/** Both limits are per minute and per process. */
const MINUTE_MS = 60_000;
const COUNTED = { failures: "failed logins from this address", writes: "writes with this token" };

type Counters = Record<keyof typeof COUNTED, ReturnType<FastifyInstance["createRateLimit"]>>;

export class RateLimited extends CogError {
  readonly seconds: number;

  constructor(what: string, seconds: number) {
    super("rate-limited", `there were too many ${what}`, { hint: `try again in ${seconds} s` });
    this.seconds = seconds;
  }
}

export function limitRates(app: FastifyInstance, options: RateOptions): void {
  const { maxFailedLogins = 60, maxWrites = 3000 } = options;
  app.register(rateLimit, { global: false, timeWindow: MINUTE_MS }).after(() => {
    app.decorate<Counters>("counters", {
      failures: app.createRateLimit({ max: maxFailedLogins }),
      writes: app.createRateLimit({
        max: maxWrites,
        keyGenerator: (request) => request.getDecorator<Caller>("caller").tokenHash,
      }),
    });
  });
}

export async function countRequest(request: FastifyRequest, kind: keyof Counters): Promise<void> {
  const count = await request.server.getDecorator<Counters>("counters")[kind](request);
  if (!count.isAllowed && count.isExceeded)
    throw new RateLimited(COUNTED[kind], Math.max(1, count.ttlInSeconds));
}
