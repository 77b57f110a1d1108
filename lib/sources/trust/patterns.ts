import { posix } from "node:path";
import type { Origin } from "../../formats/origin.ts";

const DEFAULT_PORTS: Readonly<Record<string, string>> = { "https:": "443", "http:": "80" };

/** One spelling of a pattern or address: lower case, with no scheme, user, `.git` or last slash. */
export function normalizePattern(text: string): string {
  const lower = text.trim().toLowerCase();
  const address = lower.includes("://")
    ? lower.replace(/^[a-z+]+:\/\/(?:[^/@]*@)?/, "")
    : lower.replace(/^[^/@]*@([^/:]+):/, "$1/").replace(/^([^/:]+):(?!\d+(?:\/|$)|\*)/, "$1/");
  // A server reads `%61lice/./x` as `alice/x`, so a rule has to as well.
  const decoded = address.replace(/%([0-7][0-9a-f])/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)).toLowerCase(),
  );
  const [host = "", ...path] = decoded.split("/");
  const tidyPath = posix
    .normalize(`/${path.join("/")}`)
    .replace(/\/$/, "")
    .replace(/\/?\.git$/, "");
  return host.replace(/\.(?=:|$)/, "") + tidyPath;
}

/** The names that an origin goes by in `[trust]`; the first is the one to show. */
export function namesOf(origin: Origin): string[] {
  switch (origin.kind) {
    case "registry": {
      const { host, hostname, port, protocol } = new URL(origin.url);
      return [host, `${hostname}:${port || DEFAULT_PORTS[protocol]}`, hostname, origin.url].map(
        normalizePattern,
      );
    }
    case "git": {
      const address = normalizePattern(origin.url);
      return [address, withoutPort(address)];
    }
    case "ipfs":
      return [`ipfs/${origin.cid}`, origin.cid, "ipfs"].map((name) => name.toLowerCase());
    case "path":
      return [];
  }
}

export function withoutPort(address: string): string {
  return address.replace(/^([^/]+):\d+(?=\/|$)/, "$1");
}

/** `*` stands for any text, and `x/*` also matches `x`. */
export function matches(pattern: string, name: string): boolean {
  if (pattern.endsWith("/*") && matches(pattern.slice(0, -2), name)) return true;
  const [first = "", ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return pattern === name;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const part of rest) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}

/** Higher for the pattern with more fixed text; of `x` and `x/*`, for `x`. */
export function specificity(pattern: string): number {
  return 2 * pattern.replace(/\/\*$|\*/g, "").length + (pattern.includes("*") ? 0 : 1);
}
