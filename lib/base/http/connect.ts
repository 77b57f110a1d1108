// Connects to a host that has several addresses, as RFC 8305 describes. Node's own way abandons each
// address after 250 ms, and so never reaches a slow host whose last address is dead.

import type { LookupAddress } from "node:dns";
import { connect, isIP, type Socket } from "node:net";
import { hostOf, portOf } from "./address.ts";
import { describeProblem, idleTimeout } from "./failures.ts";

/** How long an address has to itself before the next one is tried beside it. */
const HEAD_START_MS = 250;

export interface ConnectOptions {
  readonly timeoutSeconds: number;
  readonly signal?: AbortSignal | undefined;
}

/** Returns the first connection that any address of the host accepts. */
export function openSocket(url: URL, { timeoutSeconds, signal }: ConnectOptions): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const attempts = new Map<string, Socket>();
    let waiting: string[] = [];
    let headStart: NodeJS.Timeout | undefined;
    let isOver = false;

    const end = (outcome: Socket | Error): void => {
      isOver = true;
      clearTimeout(headStart);
      clearTimeout(deadline);
      signal?.removeEventListener("abort", abort);
      for (const socket of attempts.values()) if (socket !== outcome) socket.destroy();
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const tryNext = (): void => {
      if (isOver) return;
      clearTimeout(headStart);
      const host = waiting.shift();
      if (host !== undefined) {
        const socket = connect({ host, port: portOf(url), noDelay: true });
        attempts.set(
          host,
          socket.on("error", tryNext).once("connect", () => end(socket)),
        );
        if (waiting.length > 0) headStart = setTimeout(tryNext, HEAD_START_MS);
      } else if ([...attempts.values()].every(({ errored }) => errored)) giveUp();
    };
    const giveUp = (): void => end(failureOf(attempts, timeoutSeconds));
    const abort = (): void => end(new Error("the request was cancelled"));
    const deadline = setTimeout(giveUp, timeoutSeconds * 1000);

    if (signal?.aborted) return abort();
    signal?.addEventListener("abort", abort);
    addressesOf(hostOf(url))
      .then((addresses) => {
        waiting = addresses;
        tryNext();
      })
      .catch(end);
  });
}

/** In the system's order of preference, but with IPv6 and IPv4 in turns, since a whole family may be dead. */
async function addressesOf(host: string): Promise<string[]> {
  if (isIP(host)) return [host];
  const { default: dns } = await import("node:dns");
  const hints = process.platform === "win32" ? 0 : dns.ADDRCONFIG;
  const found = await new Promise<LookupAddress[]>((resolve, reject) => {
    dns.lookup(host, { all: true, hints }, (error, all) => (error ? reject(error) : resolve(all)));
  });
  const preferred = found.filter(({ family }) => family === found[0]?.family);
  const others = found.filter(({ family }) => family !== found[0]?.family);
  const inTurns = found.flatMap((_, rank) => [preferred[rank], others[rank]]);
  return [...new Set(inTurns.flatMap((entry) => entry?.address ?? []))];
}

/** Names the addresses only if they failed in different ways. */
function failureOf(attempts: ReadonlyMap<string, Socket>, timeoutSeconds: number): Error {
  const silence = idleTimeout(timeoutSeconds);
  const errors = [...attempts.values()].map(({ errored }) => errored ?? silence);
  const problems = errors.map(describeProblem);
  if (new Set(problems).size <= 1) return errors[0] ?? silence;
  return new Error(
    [...attempts.keys()].map((host, at) => `at ${host}, ${problems[at]}`).join("; "),
  );
}
