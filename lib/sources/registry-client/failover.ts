import { CogError } from "../../base/errors/index.ts";
import { type HttpResponse, isOutOfReach } from "../../base/http/index.ts";
import type { Call, Connection } from "./connection.ts";
import { isObjectStore, isWebPage } from "./intermediaries.ts";
import { isLogBreach } from "./log/breach.ts";
import type { MirrorNotices } from "./mirror-notices.ts";

type Read<T> = (response: HttpResponse, server: Connection) => Promise<T>;

/** Sent to the registry only, as ETags are its own. After a 304 that is not believed, it is asked again without. */
export interface Condition {
  readonly etag: string;
  isBelieved(reply: HttpResponse): boolean;
}

interface Get extends Pick<Call, "path" | "headers" | "isGzipFile"> {
  readonly condition?: Condition | undefined;
}

/** Reads from the registry or, where it fails, from each of its mirrors in turn. */
export class Failover {
  readonly #registry: Connection;
  readonly #mirrors: readonly Connection[];
  readonly #notices: MirrorNotices;
  readonly #dead = new Map<Connection, CogError>();
  readonly #firstContacts = new Map<Connection, Promise<unknown>>();

  constructor(registry: Connection, mirrors: readonly Connection[], notices: MirrorNotices) {
    this.#registry = registry;
    this.#mirrors = mirrors;
    this.#notices = notices;
  }

  get hasMirrors(): boolean {
    return this.#mirrors.length > 0;
  }

  /** Sends later reads straight to the mirrors, so that a stalled registry is waited for only once. */
  skipRegistry(error: CogError): void {
    this.#dead.set(this.#registry, error);
  }

  /** `read` throws to skip a server. */
  async get<T>({ condition, ...call }: Get, read: Read<T>): Promise<T> {
    const registry = this.#registry;
    const conditional = condition
      ? { ...call, headers: { ...call.headers, "if-none-match": condition.etag } }
      : call;
    const readOwn = (reply: HttpResponse): Promise<T> =>
      reply.status === 304 && condition && !condition.isBelieved(reply)
        ? registry.send(call, (whole) => read(whole, registry))
        : read(reply, registry);
    if (!this.hasMirrors) return registry.send(conditional, readOwn);
    let isRefused = false;
    const first = await this.#ask(registry, conditional, (reply) => {
      isRefused =
        [401, 403, 410].includes(reply.status) && !isWebPage(reply) && !isObjectStore(reply);
      return readOwn(reply);
    });
    if (!(first instanceof CogError)) return first.value;
    // A mirror would hide that a login has run out, or that a release was taken down.
    if (isRefused) throw first;
    this.#notices.fallingBack(first);
    const causes = [...first.causes];
    const hints = new Set([first.hint]);
    for (const mirror of this.#mirrors) {
      const outcome = await this.#ask(mirror, call, read);
      if (!(outcome instanceof CogError)) return outcome.value;
      if (["unproved", "too-slow"].includes(outcome.code))
        this.#notices.refused(mirror.url, outcome);
      if (outcome.code === "stale-mirror") hints.add(outcome.hint);
      causes.push(`the mirror ${mirror.url} failed too: ${outcome.message}`);
    }
    const hint = [...hints].filter(Boolean).join("\n") || undefined;
    throw new CogError(first.code, first.message, { causes, hint });
  }

  /** The first request goes alone, so that a dead server costs one and not one for each cog. */
  async #ask<T>(server: Connection, call: Call, read: Read<T>): Promise<{ value: T } | CogError> {
    const contact = this.#firstContacts.get(server);
    if (contact) await contact;
    const outcome = this.#dead.get(server) ?? this.#send(server, call, read);
    if (!contact) this.#firstContacts.set(server, Promise.allSettled([outcome]));
    return outcome;
  }

  async #send<T>(server: Connection, call: Call, read: Read<T>): Promise<{ value: T } | CogError> {
    let isBroken = false;
    try {
      const value = await server.send(call, (reply) => {
        // A pull-through mirror says 502 of one cog, and may well have the next.
        const lacksOne = reply.status === 502 && reply.headers["content-type"]?.includes("json");
        isBroken = reply.status >= 500 ? !lacksOne : reply.status === 200 && isWebPage(reply);
        return read(reply, server);
      });
      return { value };
    } catch (error) {
      if (!(error instanceof CogError) || isLogBreach(error)) throw error;
      if (isBroken || isOutOfReach(error)) this.#dead.set(server, error);
      return error;
    }
  }
}
