// C2SP's `signed-note` with Ed25519 keys, and the `tlog-checkpoint` inside such a note.

import { hash } from "node:crypto";
import { CogError } from "../../base/errors/index.ts";
import { type SigningKey, verifySignature } from "../signing/index.ts";
import type { TreeHead } from "./merkle.ts";

const ED25519 = Buffer.of(1);
const ID_BYTES = 4;
const MOST_SIGNATURES = 100;

/** A verifier key, `NAME+ID+BASE64`. Its name is the origin of its log. */
export type LogKey = `${string}+${string}+${string}`;

export interface Checkpoint extends TreeHead {
  /** The signed note, as it was served. */
  readonly note: string;
}

export function logKeyOf(origin: string, publicKey: string): LogKey {
  const material = Buffer.concat([ED25519, Buffer.from(publicKey, "hex")]);
  const id = hash("sha256", Buffer.concat([Buffer.from(`${origin}\n`), material]), "hex");
  return `${origin}+${id.slice(0, 2 * ID_BYTES)}+${material.toString("base64")}`;
}

export function isLogKey(value: unknown): value is LogKey {
  if (typeof value !== "string" || !/^[!-*,-~]{1,128}\+[0-9a-f]{8}\+[\w+/]{44}$/.test(value))
    return false;
  return logKeyOf(originOf(value), publicKeyOf(value)) === value;
}

export function checkLogKey(text: string): LogKey {
  const key = text.trim();
  if (isLogKey(key)) return key;
  // Not quoted, in case a secret key was pasted.
  throw new CogError("invalid-log-key", "that is not the public key of a log", {
    hint: "give the whole line that the operator's `cog registry log-key show` prints",
  });
}

export function originOf(key: string): string {
  return key.slice(0, key.indexOf("+"));
}

export function publicKeyOf(key: string): string {
  return Buffer.from(key.slice(-44), "base64").toString("hex", ED25519.length);
}

export function signCheckpoint(head: TreeHead, key: LogKey, secret: SigningKey): Checkpoint {
  const text = `${originOf(key)}\n${head.size}\n${head.root.toString("base64")}\n`;
  const signature = Buffer.from(idOf(key) + secret.sign(text), "hex").toString("base64");
  return { ...head, note: `${text}\n— ${originOf(key)} ${signature}\n` };
}

/** `undefined` unless `note` is a checkpoint of that key's log, and the key signed it. Other signatures are ignored. */
export function openCheckpoint(note: string, key: LogKey): Checkpoint | undefined {
  const split = note.lastIndexOf("\n\n") + 1;
  const [text, lines] = [note.slice(0, split), note.slice(split + 1).split("\n")];
  // oxlint-disable-next-line no-control-regex
  if (lines.pop() !== "" || lines.length > MOST_SIGNATURES || /[\0-\t\v-\x1f]/.test(note))
    return undefined;
  const [signature] = lines.flatMap((line) => {
    const [, name, encoded = ""] = /^\u2014 (\S+) (\S+)$/.exec(line) ?? [];
    const hex = Buffer.from(encoded, "base64").toString("hex");
    return name === originOf(key) && hex.startsWith(idOf(key)) ? hex.slice(2 * ID_BYTES) : [];
  });
  if (signature === undefined || !verifySignature(publicKeyOf(key), text, signature))
    return undefined;
  return text.startsWith(`${originOf(key)}\n`) ? readCheckpoint(note) : undefined;
}

/** Checks no signature: for a note that was opened before it was stored. */
export function readCheckpoint(note: string): Checkpoint | undefined {
  const [, size, root] = /^[^\n]+\n(0|[1-9]\d{0,14})\n([A-Za-z\d+/]{43}=)\n/.exec(note) ?? [];
  return root ? { size: Number(size), root: Buffer.from(root, "base64"), note } : undefined;
}

function idOf(key: LogKey): string {
  return key.split("+")[1] ?? "";
}
