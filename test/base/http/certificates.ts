// X.509 written by hand, so that the tests need no `openssl`.

import {
  generateKeyPairSync,
  type KeyObject,
  randomBytes,
  sign,
  X509Certificate,
} from "node:crypto";
import { isIP } from "node:net";
import { join } from "node:path";
import { scratch, writeTree } from "../../support/scratch.ts";

const DAY_MS = 86_400_000;

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size =
    length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const hex = (text: string) => Buffer.from(text, "hex");
const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (text: string) => der(0x06, hex(text));
const commonName = (text: string) =>
  sequence(der(0x31, sequence(oid("550403"), der(0x0c, Buffer.from(text)))));
const inDays = (days: number) =>
  der(
    0x17,
    Buffer.from(new Date(Date.now() + days * DAY_MS).toISOString().replace(/^..|[-:T]|\.\d+/g, "")),
  );
const newKeys = () => generateKeyPairSync("ec", { namedCurve: "P-256" });

const ECDSA_SHA256 = sequence(oid("2a8648ce3d040302"));
const TRUE = der(0x01, hex("ff"));
const IS_AUTHORITY = sequence(oid("551d13"), TRUE, der(0x04, sequence(TRUE)));

export interface Identity {
  key: string;
  cert: string;
}

export class Authority {
  readonly #keys = newKeys();
  readonly #name = `Test authority ${randomBytes(4).toString("hex")}`;
  readonly certificate = this.#sign(this.#name, this.#keys.publicKey, IS_AUTHORITY, 1);
  readonly file = join(writeTree(scratch(), { "ca.pem": this.certificate.toString() }), "ca.pem");

  /** `host` is a name or an IPv4 address. */
  issue(host: string, daysLeft = 1): Identity {
    const { publicKey, privateKey } = newKeys();
    const name = isIP(host)
      ? der(0x87, Buffer.from(host.split(".").map(Number)))
      : der(0x82, Buffer.from(host));
    const names = sequence(oid("551d11"), der(0x04, sequence(name)));
    return {
      key: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
      cert: this.#sign("server", publicKey, names, daysLeft).toString(),
    };
  }

  #sign(subject: string, key: KeyObject, extension: Buffer, daysLeft: number): X509Certificate {
    const body = sequence(
      der(0xa0, der(0x02, hex("02"))),
      der(0x02, hex("01"), randomBytes(8)),
      ECDSA_SHA256,
      commonName(this.#name),
      sequence(inDays(-10), inDays(daysLeft)),
      commonName(subject),
      key.export({ type: "spki", format: "der" }),
      der(0xa3, sequence(extension)),
    );
    const signature = der(0x03, hex("00"), sign("sha256", body, this.#keys.privateKey));
    return new X509Certificate(sequence(body, ECDSA_SHA256, signature));
  }
}
