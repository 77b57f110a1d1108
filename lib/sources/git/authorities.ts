import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeAtomic } from "../../base/files/index.ts";
import type { Environment, Home } from "../../project/home/index.ts";
import { CERTIFICATE_VARIABLES, loadCertificates } from "../../base/http/index.ts";
import type { Reporter } from "../../base/reporter.ts";
import { sha256Hex } from "../../formats/signing/index.ts";

/** Git's one file replaces its usual authorities, so `[http] cainfo` goes into a bundle with them. */
export async function withAuthorities(
  { folder, config, env }: Home,
  reporter: Reporter,
): Promise<Environment> {
  const { cainfo } = config.http;
  if (cainfo === undefined) return env;
  const { trustedAuthorities } = await loadCertificates();
  const variables = [...CERTIFICATE_VARIABLES, "GIT_SSL_CAINFO"];
  const all = trustedAuthorities({ env, cainfo }, (text) => reporter.warn(text), variables);
  const bundle = Buffer.from(all.join(""));
  const path = join(folder, "cache/cog-v1/authorities", `${sha256Hex(bundle).slice(0, 32)}.pem`);
  if (!existsSync(path)) writeAtomic(path, bundle);
  return { ...env, GIT_SSL_CAINFO: path };
}
