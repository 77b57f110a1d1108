// The key that signs the log: in the database, or in a file so that the database alone cannot sign.

import { createPrivateKey, randomBytes } from "node:crypto";
import { CogError } from "../../lib/base/errors/index.ts";
import { readLimited, writeAtomic } from "../../lib/base/files/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { decodeText } from "../../lib/base/text/index.ts";
import {
  type LogKey,
  logKeyOf,
  type LogKeys,
  originOf,
  publicKeyOf,
  rotated,
} from "../../lib/formats/log/index.ts";
import {
  generateSigningKey,
  parseSigningKey,
  SEED_BYTES,
  type SigningKey,
  signingKeyFrom,
} from "../../lib/formats/signing/index.ts";
import type { LogHead, TransparencyLog } from "../storage/index.ts";

export interface Signer {
  readonly keys: LogKeys;
  readonly secret: SigningKey;
}

/** The log's key, made now if this is the first start. Of replicas that race, all end with the same one. */
export async function ensureSigner(
  log: TransparencyLog,
  file: string | undefined,
): Promise<Signer> {
  if ((await log.head()).keys === undefined) {
    const secret = newSecret(file);
    await log.setKeys(
      undefined,
      { key: logKeyOf(newOrigin(), secret.publicKey) },
      stored(secret, file),
    );
  }
  return signerOf(await log.head(), file);
}

export function signerOf({ keys, secret: seed }: LogHead, file: string | undefined): Signer {
  const secret = file === undefined ? parseSigningKey(seed ?? "") : readKeyFile(file);
  if (keys && secret?.publicKey === publicKeyOf(keys.key)) return { keys, secret };
  const problem =
    file === undefined
      ? "the key of this registry's log is kept in a file, and none was given"
      : secret
        ? `${file} does not hold the key of this registry's log`
        : `there is no file ${file} with the key of this registry's log`;
  throw new CogError("no-log-key", problem, {
    causes: keys && [`the log is signed by ${keys.key}`],
    hint: seed
      ? "the key is in the database; to sign from a file instead, run `cog registry log-key rotate --to FILE`"
      : "name the key's file with `--log-key`; if it is lost, run `cog registry log-key reset --to FILE`",
  });
}

/** The old key signs for the new one, so clients follow by themselves. */
export async function rotateKey(
  log: TransparencyLog,
  file: string | undefined,
  to: string | undefined,
): Promise<LogKey> {
  const { keys, secret } = await ensureSigner(log, file);
  return replaceKey(log, { ...(await log.head()), keys }, to, (next) =>
    rotated(keys, secret, logKeyOf(originOf(keys.key), next.publicKey)),
  );
}

/** The same leaves become another log, with a new origin and a key that every user has to accept. */
export async function resetKey(log: TransparencyLog, to: string | undefined): Promise<LogKey> {
  return replaceKey(log, await log.head(), to, (next) => ({
    key: logKeyOf(newOrigin(), next.publicKey),
  }));
}

async function replaceKey(
  log: TransparencyLog,
  { keys: before, secret }: LogHead,
  to: string | undefined,
  keysWith: (next: SigningKey) => LogKeys,
): Promise<LogKey> {
  if (before && secret === undefined && to === undefined) {
    throw new CogError(
      "no-log-key",
      "the log's key is kept in a file, so the new one needs a file too",
      {
        hint: "add `--to FILE`",
      },
    );
  }
  const next = newSecret(to);
  const used = before ? [before.key, ...(before.rotations ?? []).map(({ from }) => from)] : [];
  if (used.some((key) => publicKeyOf(key) === next.publicKey)) {
    throw new CogError("invalid-key", `${to} holds a key that this log has used already`, {
      hint: "name a file that does not exist yet",
    });
  }
  const keys = keysWith(next);
  if (await log.setKeys(before, keys, stored(next, to))) return keys.key;
  throw new CogError("conflict", "the log's key was changed by another command at the same time");
}

/** The key in `file`, which is written first if it does not exist, or else a key for the database. */
function newSecret(file: string | undefined): SigningKey {
  if (file === undefined) return generateSigningKey();
  const existing = readKeyFile(file);
  if (existing) return existing;
  const text = `${generateSigningKey().exportSeed().toString("hex")}\n`;
  writeAtomic(file, text, { mode: 0o600, keepExisting: true });
  const written = readKeyFile(file);
  if (written === undefined)
    throw new CogError("no-such-file", `${file} is a link that leads nowhere`);
  return written;
}

function stored(secret: SigningKey, file: string | undefined): string | undefined {
  return file === undefined ? secret.exportSeed().toString("hex") : undefined;
}

/** A registry does not know its own address, and keeps its log when it moves. */
function newOrigin(): string {
  return `cog-registry/${randomBytes(8).toString("hex")}`;
}

function readKeyFile(file: string): SigningKey | undefined {
  const bytes = readLimited(file, LIMITS.signatureBytes, { allowPipe: true });
  if (bytes === undefined) return undefined;
  if (bytes.length === SEED_BYTES) return signingKeyFrom(bytes);
  const text = decodeText(bytes, file).text.trim();
  const key = parseSigningKey(text) ?? parseSigningKey(seedInPem(text));
  if (key) return key;
  throw new CogError("invalid-key", `${file} does not hold an Ed25519 secret key`, {
    hint: `give ${SEED_BYTES} bytes, raw or in hex or base64, or PEM without a passphrase; cog makes a file that does not exist`,
  });
}

function seedInPem(text: string): string {
  try {
    const { crv, d = "" } = createPrivateKey({ key: text, passphrase: "" }).export({
      format: "jwk",
    });
    return crv === "Ed25519" ? d : "";
  } catch {
    return "";
  }
}
