// HTTP with proxies, retries, redirects and idle time-outs.

export { HttpClient, type HttpRequest } from "./client.ts";
export { openSocket } from "./connect.ts";
export {
  ConnectionError,
  isCut,
  isNotListening,
  isOutOfReach,
  describeProblem,
  outcomeUnknown,
  proxyRefusal,
  idleTimeout,
} from "./failures.ts";
export { counted, type HttpResponse, limited, readBody } from "./response.ts";
export {
  CERTIFICATE_VARIABLES,
  type ClientCertificate,
  DEFAULT_HTTP,
  firstVariable,
  type HttpSettings,
  MAX_SOCKETS,
  namesAuthorities,
  proxyVariable,
  type Warn,
} from "./settings.ts";
export type { Proxy } from "./proxy.ts";
export { type Exchange, type OpenResponse, requestFailure, secureContextFor } from "./transport.ts";

// On demand, since most runs have neither a proxy nor a certificate of their own.
export const loadCertificates = (): Promise<typeof import("./certificates.ts")> =>
  import("./certificates.ts");
export const loadClientCertificate = (): Promise<typeof import("./client-certificate.ts")> =>
  import("./client-certificate.ts");
export const loadProxies = (): Promise<typeof import("./proxy.ts")> => import("./proxy.ts");
export const loadTunnels = (): Promise<typeof import("./tunnel.ts")> => import("./tunnel.ts");
