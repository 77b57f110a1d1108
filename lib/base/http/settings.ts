export interface HttpSettings {
  /** Holds the proxy and certificate variables. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** How long a connection may stay idle. */
  readonly timeoutSeconds: number;
  /** The least pace of a reply, in bytes a second. */
  readonly lowSpeedLimit: number;
  readonly retries: number;
  /** A file of certificate authorities to trust beside the usual ones. */
  readonly cainfo: string | undefined;
  readonly clientCertificate: ClientCertificate | undefined;
  /** Registries that may get their token over plain HTTP. */
  readonly allowPlain: readonly string[];
}

export interface ClientCertificate {
  readonly certFile: string;
  /** Absent if the key is in `certFile`. */
  readonly keyFile: string | undefined;
}

export type Warn = (message: string) => void;

export const DEFAULT_HTTP: Omit<HttpSettings, "env"> = {
  timeoutSeconds: 30,
  lowSpeedLimit: 100,
  retries: 3,
  cainfo: undefined,
  clientCertificate: undefined,
  allowPlain: [],
};

/** Open at once to one origin. */
export const MAX_SOCKETS = 32;

export const CERTIFICATE_VARIABLES: readonly string[] = [
  "SSL_CERT_FILE",
  "SSL_CERT_DIR",
  "NODE_EXTRA_CA_CERTS",
];

/** Whether the user has named authorities. Node reads NODE_EXTRA_CA_CERTS by itself. */
export function namesAuthorities({ env, cainfo }: Pick<HttpSettings, "env" | "cainfo">): boolean {
  return Boolean(cainfo || env.SSL_CERT_FILE || env.SSL_CERT_DIR);
}

export interface Variable {
  readonly name: string;
  readonly value: string;
}

/** The first of `names` that is not blank, each in lower case and then in upper case. */
export function firstVariable(env: HttpSettings["env"], ...names: string[]): Variable | undefined {
  return names
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => ({ name, value: env[name]?.trim() ?? "" }))
    .find(({ value }) => value !== "");
}

export function proxyVariable(env: HttpSettings["env"], protocol: string): Variable | undefined {
  return firstVariable(env, protocol === "https:" ? "https_proxy" : "http_proxy", "all_proxy");
}
