// HTTP with proxies, retries, redirects and idle time-outs.

export { HttpClient, type HttpRequest } from "./client.ts";
export {
  ConnectionError,
  isNotListening,
  isOutOfReach,
  describeProblem,
  proxyRefusal,
  idleTimeout,
} from "./failures.ts";
export { type HttpResponse, limited, readBody } from "./response.ts";
export {
  CERTIFICATE_VARIABLES,
  DEFAULT_HTTP,
  firstVariable,
  type HttpSettings,
  MAX_SOCKETS,
  proxyVariable,
  type Warn,
} from "./settings.ts";
export type { Proxy } from "./proxy.ts";
export { type Exchange, type OpenResponse, requestFailure, secureContextFor } from "./transport.ts";

// On demand, since most runs have neither a proxy nor an authority of their own.
export const loadCertificates = (): Promise<typeof import("./certificates.ts")> =>
  import("./certificates.ts");
export const loadProxies = (): Promise<typeof import("./proxy.ts")> => import("./proxy.ts");
export const loadTunnels = (): Promise<typeof import("./tunnel.ts")> => import("./tunnel.ts");
