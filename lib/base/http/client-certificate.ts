// The certificate that cog shows to a server which asks for one. Loaded only if one is set.

import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { createSecureContext } from "node:tls";
import { CogError, messageOf } from "../errors/index.ts";
import { readLimited } from "../files/index.ts";
import { LIMITS } from "../limits.ts";
import type { ClientCertificate, Warn } from "./settings.ts";

const CERTIFICATES = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const PRIVATE_KEY = /-----BEGIN ((?:\w+ )?PRIVATE KEY)-----[^]+?-----END \1-----/;

/** In PEM. `cert` is the user's own certificate, followed by any that lead to its authority. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

export function readClientCertificate(files: ClientCertificate, warn: Warn): KeyPair {
  const { certFile, keyFile = certFile } = files;
  const { chain, own } = reading("client-cert", () => readChain(certFile));
  return reading(files.keyFile ? "client-key" : "client-cert", () => {
    const key = readKey(keyFile);
    if (!own.checkPrivateKey(key))
      throw new Error(`the key in ${keyFile} is not that of the first certificate in ${certFile}`);
    const pair = { cert: chain, key: key.export({ type: "pkcs8", format: "pem" }).toString() };
    // TLS has demands of its own, such as a least size of key.
    createSecureContext(pair);
    // Only a warning, since most servers never ask for it.
    if (Date.parse(own.validTo) < Date.now())
      warn(`the client certificate in ${certFile} expired on ${own.validTo}`);
    return pair;
  });
}

function reading<T>(setting: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const message = `cannot use \`[http] ${setting}\`: ${messageOf(error)}`;
    throw new CogError("invalid-client-certificate", message, {
      hint: "`client-cert` names a PEM certificate; its unencrypted PEM key is in the same file, or in `client-key`",
    });
  }
}

function readChain(path: string): { chain: string; own: X509Certificate } {
  const blocks = readPem(path).match(CERTIFICATES);
  if (blocks === null) throw new Error(`${path} holds no certificate`);
  try {
    return { chain: blocks.join("\n"), own: new X509Certificate(blocks[0]) };
  } catch {
    throw new Error(`${path} has a damaged certificate`);
  }
}

function readKey(path: string): KeyObject {
  const [block] = PRIVATE_KEY.exec(readPem(path)) ?? [];
  if (block === undefined) throw new Error(`${path} holds no private key`);
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(block))
    throw new Error(`the key in ${path} is encrypted; \`openssl pkey\` removes a passphrase`);
  try {
    return createPrivateKey(block);
  } catch {
    throw new Error(`${path} has a damaged private key`);
  }
}

/** Git is handed the same file, so what git could not read is refused. */
function readPem(path: string): string {
  const bytes = readLimited(path, LIMITS.certificateFileBytes);
  if (bytes === undefined) throw new Error(`${path} does not exist`);
  if (bytes.includes("B\0E\0G\0I\0N")) throw new Error(`${path} is in UTF-16; save it as UTF-8`);
  if (bytes.includes(0) && !bytes.includes("-----BEGIN "))
    throw new Error(`${path} is not PEM; convert a DER or PKCS #12 file with \`openssl\``);
  return bytes.toString("latin1");
}
