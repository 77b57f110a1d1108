// A company's certificate authorities. Loaded only if one is set.

import { X509Certificate } from "node:crypto";
import { rootCertificates } from "node:tls";
import { CogError, messageOf } from "../errors/index.ts";
import { readLimited } from "../files/index.ts";
import { LIMITS } from "../limits.ts";
import { CERTIFICATE_VARIABLES, type HttpSettings, type Warn } from "./settings.ts";

const PEM = /-----BEGIN CERTIFICATE-----([\s\w+/=]+)-----END CERTIFICATE-----/g;
const DER_START = "3082";

/**
 * Node's own authorities and the user's, in PEM. A variable may have been set for another tool, so
 * a bad one is only a warning.
 */
export function trustedAuthorities(
  { env, cainfo }: Pick<HttpSettings, "env" | "cainfo">,
  warn: Warn,
  variables: readonly string[] = CERTIFICATE_VARIABLES,
): string[] {
  const fromVariables = variables.flatMap((name) => {
    const path = env[name];
    try {
      return path ? readCertificates(path) : [];
    } catch (error) {
      warn(`${name} is ignored: ${messageOf(error)}`);
      return [];
    }
  });
  const configured = cainfo === undefined ? [] : readConfigured(cainfo);
  // Duplicates are dropped: parsing is slow, and a system's bundle repeats most of Node's.
  const all = [...configured, ...fromVariables, ...rootCertificates.flatMap(pemBodies)];
  return [...new Set(all)].map(toPem);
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
