import { join } from "node:path";
import { CogError } from "../errors/index.ts";
import { readLimited, writeAtomic } from "../files/index.ts";
import { LIMITS } from "../limits/index.ts";
import type { Reporter } from "../report/index.ts";
import { generateSigningKey, type SigningKey, signingKeyFrom } from "../signing/index.ts";
import type { Home } from "./home.ts";

const SEED_BYTES = 32;
const OUR_FILE = "signing_key";
const TOOLCHAIN_FILE = "signing.key";

export function readSigningKey(home: Home): SigningKey | undefined {
  for (const name of [OUR_FILE, TOOLCHAIN_FILE]) {
    const path = join(home.folder, name);
    const seed = readLimited(path, LIMITS.configBytes);
    if (seed === undefined) continue;
    if (seed.length === SEED_BYTES) return signingKeyFrom(seed);
    throw new CogError(
      "invalid-key",
      `${path} has ${seed.length} bytes, but a signing key has ${SEED_BYTES}`,
      {
        hint: "restore the file from a backup, or move it away to have a new key made",
      },
    );
  }
  return undefined;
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
