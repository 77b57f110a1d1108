// Which proxy a request takes. Loaded only if one is set.

import { BlockList, isIP } from "node:net";
import { unescape } from "node:querystring";
import { CogError } from "../errors/index.ts";
import { hostOf, isLoopback, portOf } from "./address.ts";
import { firstVariable, type HttpSettings, proxyVariable, type Variable } from "./settings.ts";

export interface Proxy {
  /** Without credentials, so safe to show. */
  readonly url: URL;
  readonly variable: string;
  /** Sent only to the proxy. */
  readonly headers: { readonly "proxy-authorization"?: string };
}

export function chooseProxy(env: HttpSettings["env"], target: URL): Proxy | undefined {
  const variable = proxyVariable(env, target.protocol);
  const exempt = firstVariable(env, "no_proxy")?.value.split(/[\s,;]+/) ?? [];
  if (!variable || exempt.some((entry) => covers(entry.toLowerCase(), target))) return undefined;
  const proxy = parseProxy(variable);
  if (!isLoopback(target)) {
    if (proxy instanceof CogError) throw proxy;
    return proxy;
  }
  // To a proxy on another machine, a loopback address means that machine.
  return proxy instanceof CogError || !isLoopback(proxy.url) ? undefined : proxy;
}

/** The value may hold a password, so no error repeats it. */
export function parseProxy({ name, value }: Variable): Proxy | CogError {
  if (/^socks\w*:\/\//i.test(value)) {
    return new CogError("invalid-proxy", `${name} names a SOCKS proxy, which cog cannot use`, {
      hint: "set HTTPS_PROXY and HTTP_PROXY to an HTTP proxy, or list the host in NO_PROXY",
    });
  }
  const text = value.includes("://") ? value : `http://${value}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // After a `/`, `?` or `#` in a password, its start would be taken for the host's port.
  if (!url || !/^https?:$/.test(url.protocol) || url.pathname + url.search + url.hash !== "/") {
    return new CogError("invalid-proxy", `${name} is not the address of an HTTP proxy`, {
      hint: "write `http://HOST:PORT` or `http://USER:PASSWORD@HOST:PORT`, and percent-encode `/`, `?` and `#` in a password",
    });
  }
  const login = Buffer.from(unescape(`${url.username}:${url.password}`)).toString("base64");
  const headers = url.username || url.password ? { "proxy-authorization": `Basic ${login}` } : {};
  return { url: new URL(url.origin), variable: name, headers };
}

function covers(entry: string, target: URL): boolean {
  if (entry === "*") return true;
  const [, withoutPort = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port !== undefined && Number(port) !== portOf(target)) return false;
  const pattern = withoutPort.replace(/[[\]]/g, "");
  const host = hostOf(target).replace(/\.$/, "");
  if (isIP(host)) return inRange(host, pattern);
  const domain = pattern.replace(/^\*?\.|\.$/g, "");
  return domain !== "" && (host === domain || host.endsWith(`.${domain}`));
}

/** `range` is an address, with or without a prefix length. */
function inRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, start = "", bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(start) !== isIP(address) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(start, Number(bits), family);
  return list.check(address, family);
}
