import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { ifExists, readLimited, removeFile, writeAtomic } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { Reporter } from "../../base/reporter.ts";
import {
  generateSigningKey,
  isPublicKey,
  parseSigningKey,
  SEED_BYTES,
  type SigningKey,
  signingKeyFrom,
} from "../../formats/signing/index.ts";
import type { Home } from "./home.ts";

const OUR_FILE = "signing_key";
const TOOLCHAIN_FILE = "signing.key";
/** Holds the new key while a rotation is unfinished. */
const NEXT_FILE = "signing_key.next";
/** Holds each replaced key, named by its public key. */
const OLD_FOLDER = "old_keys";

export function readSigningKey(home: Home): SigningKey | undefined {
  return environmentKey(home) ?? readKeyFile(home, OUR_FILE) ?? readKeyFile(home, TOOLCHAIN_FILE);
}

/** The file that `readSigningKey` reads, if it reads one. */
export function signingKeyPath(home: Home): string | undefined {
  if (environmentKey(home)) return undefined;
  return [OUR_FILE, TOOLCHAIN_FILE].map((name) => join(home.folder, name)).find(existsSync);
}

/** The user's key, made now if there is none. Of two commands that race, both end with the same one. */
export function ensureSigningKey(home: Home, reporter: Reporter): SigningKey {
  const existing = readSigningKey(home);
  if (existing !== undefined) return existing;
  const path = join(home.folder, OUR_FILE);
  writeAtomic(path, generateSigningKey().exportSeed(), { mode: 0o600, keepExisting: true });
  reporter.status("Created", `a signing key in ${path}; keep a backup of it`);
  return ensureSigningKey(home, reporter);
}

export function environmentKey({ env }: Home): SigningKey | undefined {
  const text = env.VERUM_SIGNING_KEY?.trim();
  if (!text) return undefined;
  const key = parseSigningKey(text);
  if (key) return key;
  throw new CogError(
    "invalid-key",
    `VERUM_SIGNING_KEY is not ${SEED_BYTES} bytes in hex or base64`,
    {
      hint: "set it to the line that `cog key new` printed, or unset it to use the key file",
    },
  );
}

/** The key of an unfinished rotation. */
export function readNextKey(home: Home): SigningKey | undefined {
  return readKeyFile(home, NEXT_FILE);
}

/** The key that a rotation moves to, safely on disk. An unfinished rotation's key is reused. */
export function ensureNextKey(home: Home): SigningKey {
  const existing = readNextKey(home);
  if (existing !== undefined) return existing;
  const key = generateSigningKey();
  writeAtomic(join(home.folder, NEXT_FILE), key.exportSeed(), { mode: 0o600 });
  return key;
}

/** Keeps `old`, which may still be valid at a registry that this machine is not logged in to. */
export function replaceSigningKey(home: Home, old: SigningKey, next: SigningKey): void {
  writeAtomic(join(home.folder, OLD_FOLDER, old.publicKey), old.exportSeed(), { mode: 0o600 });
  writeAtomic(join(home.folder, OUR_FILE), next.exportSeed(), { mode: 0o600, followLink: true });
}

export function replacedKeys(home: Home): string[] {
  return ifExists(() => readdirSync(join(home.folder, OLD_FOLDER)))?.filter(isPublicKey) ?? [];
}

/** The seed of every key that the user has, in use or not. A file that is no key is skipped. */
export function heldSeeds(home: Home): Buffer[] {
  const old = replacedKeys(home).map((name) => join(OLD_FOLDER, name));
  const stored = [OUR_FILE, TOOLCHAIN_FILE, NEXT_FILE, ...old]
    .map((name) => join(home.folder, name))
    .filter((path) => ifExists(() => statSync(path))?.size === SEED_BYTES)
    .flatMap((path) => readLimited(path, SEED_BYTES, { allowPipe: true }) ?? []);
  return stored.concat(environmentKey(home)?.exportSeed() ?? []);
}

export function finishRotation(home: Home): void {
  removeFile(join(home.folder, NEXT_FILE));
}

function readKeyFile(home: Home, name: string): SigningKey | undefined {
  const path = join(home.folder, name);
  const seed = readLimited(path, LIMITS.configBytes, { allowPipe: true });
  if (seed === undefined) return undefined;
  if (seed.length === SEED_BYTES) return signingKeyFrom(seed);
  throw new CogError(
    "invalid-key",
    `${path} has ${seed.length} bytes, but a signing key has ${SEED_BYTES}`,
    { hint: "restore the file from a backup, or move it away to have a new key made" },
  );
}
