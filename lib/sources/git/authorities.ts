// Hands the certificates of `[http]` to git, which makes its own connections.

import { existsSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { writeAtomic } from "../../base/files/index.ts";
import { type Environment, expandTilde, type Home } from "../../project/home/index.ts";
import {
  loadCertificates,
  loadClientCertificate,
  namesAuthorities,
  type Warn,
} from "../../base/http/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import { Git } from "./run.ts";

/** The environment for a git that fetches `url`. */
export async function withAuthorities(
  home: Home,
  reporter: Reporter,
  url: string,
): Promise<Environment> {
  const { cainfo, clientCertificate } = home.config.http;
  const hasAuthorities = namesAuthorities({ env: home.env, cainfo });
  if (!hasAuthorities && clientCertificate === undefined) return home.env;
  const warn: Warn = (text) => reporter.warn(text);
  const own = await httpSettingsOfGit(home.env, url);
  const env = { ...home.env };
  if (hasAuthorities)
    env.GIT_SSL_CAINFO = await writeBundle(home, env.GIT_SSL_CAINFO || own.get("sslcainfo"), warn);
  // A certificate that the user gave to git itself is the more specific choice.
  if (clientCertificate && !env.GIT_SSL_CERT && !own.get("sslcert")) {
    // Git would report an unusable file as a repository that cannot be reached.
    (await loadClientCertificate()).readClientCertificate(clientCertificate, warn);
    env.GIT_SSL_CERT = clientCertificate.certFile;
    env.GIT_SSL_KEY = clientCertificate.keyFile ?? clientCertificate.certFile;
  }
  return env;
}

/** Git's one file replaces its usual authorities, so the user's go into a bundle with them. */
async function writeBundle(
  { folder, config, env }: Home,
  gitsFile: string | undefined,
  warn: Warn,
): Promise<string> {
  const { trustedAuthorities } = await loadCertificates();
  const more = { "git's `http.sslCAInfo`": gitsFile && expandTilde(gitsFile) };
  const bundle = Buffer.from(trustedAuthorities({ ...config.http, env }, warn, more).join(""));
  const path = join(folder, "cache/cog-v1/authorities", `${sha256Hex(bundle).slice(0, 32)}.pem`);
  if (!existsSync(path)) writeAtomic(path, bundle);
  return path;
}

/** Git's `http.*` for `url`, by their names in lower case. The variables that cog sets would override them. */
async function httpSettingsOfGit(env: Environment, url: string): Promise<Map<string, string>> {
  // `insteadOf` may turn any other address into HTTPS, where the settings for all hosts apply.
  const address = /^https?:\/\//i.test(url) ? url : "https://any.invalid";
  const query = ["config", "--null", "--get-urlmatch", "http", address];
  const { stdout } = await new Git(devNull, env).attempt(query);
  const entries = stdout.toString().matchAll(/(?:^|\0)http\.(\w+)\n([^\0]*)/g);
  return new Map([...entries].map(([, name = "", value = ""]) => [name, value]));
}
