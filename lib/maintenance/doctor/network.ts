import { CogError } from "../../base/errors/index.ts";
import type { Home } from "../../project/home/index.ts";
import {
  CERTIFICATE_VARIABLES,
  type ClientCertificate,
  firstVariable,
  loadCertificates,
  loadClientCertificate,
  loadProxies,
  proxyVariable,
} from "../../base/http/index.ts";
import type { Notes } from "./model.ts";
import { fileSetting } from "./settings.ts";

export async function noteNetwork(
  notes: Notes,
  home: Home,
  registry: string | undefined,
): Promise<void> {
  const { env, config } = home;
  const { timeoutSeconds, lowSpeedLimit, retries, cainfo, clientCertificate, allowPlain } =
    config.http;
  const mirrors = config.mirrors.get(registry ?? "");
  if (mirrors) notes.settings.push({ name: "mirrors", value: mirrors, source: "config.toml" });
  notes.settings.push(
    fileSetting(home, "http.timeout", timeoutSeconds),
    fileSetting(home, "http.low-speed-limit", lowSpeedLimit),
    fileSetting(home, "http.retries", retries),
    fileSetting(home, "http.allow-http", allowPlain),
    fileSetting(home, "http.cainfo", cainfo ?? null),
    fileSetting(home, "http.client-cert", clientCertificate?.certFile ?? null),
    fileSetting(home, "http.client-key", clientCertificate?.keyFile ?? null),
  );
  for (const from of CERTIFICATE_VARIABLES) {
    const value = env[from];
    if (value) notes.settings.push({ name: "authorities", value, source: "environment", from });
  }
  await noteProxies(notes, home);
  const warn = (detail: string): void => notes.add("authorities", { status: "warning", detail });
  const { trustedAuthorities } = await loadCertificates();
  await notes.attempt("authorities", () => trustedAuthorities({ env, cainfo }, warn));
  if (env.NODE_TLS_REJECT_UNAUTHORIZED === "0")
    warn("no certificate is checked, because NODE_TLS_REJECT_UNAUTHORIZED is 0");
  if (clientCertificate) await noteClientCertificate(notes, clientCertificate);
}

async function noteClientCertificate(notes: Notes, files: ClientCertificate): Promise<void> {
  const { readClientCertificate } = await loadClientCertificate();
  const warn = (detail: string): void => notes.add("client-cert", { status: "warning", detail });
  await notes.attempt("client-cert", () => readClientCertificate(files, warn));
}

async function noteProxies(notes: Notes, { env }: Home): Promise<void> {
  const { parseProxy } = await loadProxies();
  for (const scheme of ["https", "http"]) {
    const name = `${scheme}-proxy`;
    const variable = proxyVariable(env, `${scheme}:`);
    const proxy = variable && parseProxy(variable);
    if (proxy === undefined) notes.settings.push({ name, value: null, source: "default" });
    // Only a warning: if the registry needs this proxy, the registry's check reports the problem.
    else if (proxy instanceof CogError)
      notes.add(name, { status: "warning", detail: proxy.message, hint: proxy.hint });
    else
      notes.settings.push({
        name,
        value: proxy.url.origin,
        source: "environment",
        from: proxy.variable,
      });
  }
  const { name: from, value } = firstVariable(env, "no_proxy") ?? {};
  if (value) notes.settings.push({ name: "no-proxy", value, source: "environment", from });
}
