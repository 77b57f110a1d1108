// A company's certificate authorities, and the usual ones that they add to. Loaded only if one is set.

import { X509Certificate } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import * as tls from "node:tls";
import { CogError, messageOf } from "../errors/index.ts";
import { readLimited } from "../files/index.ts";
import { LIMITS } from "../limits.ts";
import { type HttpSettings, type Warn } from "./settings.ts";

const PEM = /-----BEGIN CERTIFICATE-----([\s\w+/=]+)-----END CERTIFICATE-----/g;
const DER_START = "3082";

/** Where Debian, Fedora, openSUSE, and Alpine, macOS and the BSDs keep their authorities. */
const SYSTEM_BUNDLES: readonly string[] = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/**
 * The authorities of Node, the system and the user, in PEM. `moreFiles` has paths by the names of their
 * settings. Those and the variables may have been set for another tool, so a bad one is only a warning.
 */
export function trustedAuthorities(
  { env, cainfo }: Pick<HttpSettings, "env" | "cainfo">,
  warn: Warn,
  moreFiles: HttpSettings["env"] = {},
): string[] {
  const unlessBad = (name: string, read: () => string[]): string[] => {
    try {
      return read();
    } catch (error) {
      warn(`${name} is ignored: ${messageOf(error)}`);
      return [];
    }
  };
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS, SSL_CERT_DIR = "" } = env;
  const files = Object.entries({ SSL_CERT_FILE, NODE_EXTRA_CA_CERTS, ...moreFiles });
  const folders = SSL_CERT_DIR.split(delimiter).filter(Boolean);
  const all = [
    ...(cainfo === undefined ? [] : readConfigured(cainfo)),
    ...files.flatMap(([name, path]) => (path ? unlessBad(name, () => readCertificates(path)) : [])),
    ...folders.flatMap((folder) => unlessBad("SSL_CERT_DIR", () => readFolder(folder))),
    ...SYSTEM_BUNDLES.filter((path) => existsSync(path))
      .slice(0, 1)
      .flatMap(readIfPem),
    ...nodesAuthorities().flatMap(pemBodies),
  ];
  // Duplicates are dropped: parsing is slow, and a system's bundle repeats most of Node's.
  return [...new Set(all)].map(toPem);
}

interface NewerTls {
  readonly rootCertificates: readonly string[];
  readonly getCACertificates?: (kind: "default" | "system") => string[];
}

/** From 22.15 on, Node also lists those of the Windows store and the macOS keychain. */
function nodesAuthorities(): readonly string[] {
  const { rootCertificates, getCACertificates }: NewerTls = tls;
  const kinds =
    process.platform === "linux" ? (["default"] as const) : (["default", "system"] as const);
  return [...rootCertificates, ...kinds.flatMap((kind) => getCACertificates?.(kind) ?? [])];
}

function readFolder(folder: string): string[] {
  if (!existsSync(folder)) throw new Error(`${folder} does not exist`);
  return readdirSync(folder).flatMap((name) => readIfPem(join(folder, name)));
}

/** A folder of certificates also has subfolders, broken links and keys that only root may read. */
function readIfPem(path: string): string[] {
  try {
    return pemBodies(readLimited(path, LIMITS.certificateFileBytes)?.toString("latin1") ?? "");
  } catch {
    return [];
  }
}

function readConfigured(path: string): string[] {
  try {
    const bodies = readCertificates(path);
    if (!bodies.every(isCertificate)) throw new Error(`${path} has a damaged certificate`);
    return bodies;
  } catch (error) {
    throw new CogError("invalid-cainfo", `cannot use \`[http] cainfo\`: ${messageOf(error)}`, {
      hint: "name a file with your certificate authority in PEM or DER form",
    });
  }
}

/** Each certificate in base64. */
function readCertificates(path: string): string[] {
  const bytes = readLimited(path, LIMITS.certificateFileBytes, { allowPipe: true });
  if (bytes === undefined) throw new Error(`${path} does not exist`);
  if (bytes.toString("hex", 0, 2) === DER_START) return [bytes.toString("base64")];
  // PEM is ASCII, so this reads UTF-16 too, whatever the comments are written in.
  const bodies = pemBodies(bytes.toString("latin1").replaceAll("\0", ""));
  if (bodies.length === 0) throw new Error(`${path} holds no certificate`);
  return bodies;
}

function pemBodies(text: string): string[] {
  return [...text.matchAll(PEM)].map(([, body = ""]) => body.replace(/\s/g, ""));
}

function toPem(body: string): string {
  return `-----BEGIN CERTIFICATE-----\n${body.replace(/.{1,64}/g, "$&\n")}-----END CERTIFICATE-----\n`;
}

function isCertificate(body: string): boolean {
  try {
    return new X509Certificate(toPem(body)).raw.length > 0;
  } catch {
    return false;
  }
}
