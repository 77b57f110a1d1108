// HTTP with proxies, retries, redirects and idle time-outs.

export { HttpClient, type HttpRequest } from "./client.ts";
export { ConnectionError, isNotListening, isOutOfReach } from "./failures.ts";
export { type HttpResponse, limited, readBody } from "./response.ts";
export {
  CERTIFICATE_VARIABLES,
  DEFAULT_HTTP,
  firstVariable,
  type HttpSettings,
  proxyVariable,
} from "./settings.ts";

// On demand, since most runs have neither a proxy nor an authority of their own.
export const loadCertificates = (): Promise<typeof import("./certificates.ts")> =>
  import("./certificates.ts");
export const loadProxies = (): Promise<typeof import("./proxy.ts")> => import("./proxy.ts");
