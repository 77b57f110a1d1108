import { hash } from "node:crypto";
import { CogError } from "../../base/errors/index.ts";
import { isPublicKey } from "../../formats/signing/index.ts";
import { excerpt, nearest } from "../../base/text/index.ts";
import { isTable, type TomlReader } from "../../base/toml/index.ts";
import { AGE_KEYS } from "./age.ts";
import { normalizePattern } from "./patterns.ts";

/** From the most lenient to the strictest. */
export const TRUST_LEVELS = ["trusted", "required", "verified", "blocked"] as const;
export type TrustLevel = (typeof TRUST_LEVELS)[number];

export interface Rule {
  /** As the file spells it. */
  readonly written: string;
  readonly pattern: string;
  readonly level: TrustLevel;
  readonly keys: readonly string[];
}

// RFC 8709: the key type and the key, each after its length.
const SSH_ED25519_HEADER = Buffer.from("\0\0\0\x0bssh-ed25519\0\0\0\x20", "latin1");

export function readRules(config: TomlReader): Rule[] {
  refuseMisspelt(config, "trust", ["trusts", "trusted"]);
  const table = config.table("trust");
  if (table === undefined) return [];
  return table
    .keys()
    .filter((key) => !AGE_KEYS.includes(key))
    .map((written) => readRule(table, written));
}

/** A safeguard under a section's near name would otherwise do nothing. */
export function refuseMisspelt(config: TomlReader, section: string, near: readonly string[]): void {
  const misspelt = config
    .keys()
    .find((key) => key !== section && [section, ...near].includes(key.toLowerCase()));
  if (misspelt)
    throw config.error(
      misspelt,
      `unknown section \`[${misspelt}]\``,
      `did you mean \`[${section}]\`?`,
    );
}

export function parseTrustLevel(text: string): TrustLevel {
  const level = TRUST_LEVELS.find((known) => known === text.toLowerCase());
  if (level) return level;
  const meant = nearest(text, TRUST_LEVELS);
  throw new CogError("invalid-trust", `\`${excerpt(text)}\` is not a trust level`, {
    hint: meant ? `did you mean \`${meant}\`?` : `the levels are ${TRUST_LEVELS.join(", ")}`,
  });
}

export function checkTrustKey(key: string): string {
  keyNames(key);
  return key;
}

/** What a signature check may call the pinned `key`: its hex, an SSH fingerprint or an OpenPGP one. */
export function keyNames(key: string): string[] {
  const hex = key
    .replaceAll(" ", "")
    .replace(/^ed25519:/, "")
    .toLowerCase();
  if (isPublicKey(hex))
    return [hex, sshFingerprint(Buffer.concat([SSH_ED25519_HEADER, Buffer.from(hex, "hex")]))];
  if (/^[0-9a-f]{40}$/.test(hex)) return [hex];
  if (/^SHA256:[\w+/]{43}$/.test(key)) return [key];
  const blob = /^(?:ssh|ecdsa|sk)-\S+ (AAAA[\w+/]+=*)(?: |$)/.exec(key.trim())?.[1];
  if (blob) return [sshFingerprint(Buffer.from(blob, "base64"))];
  // Not quoted, in case a secret key was pasted.
  throw new CogError("invalid-trust", "that is not a public key", {
    hint: "give the 64 hex digits of `cog key show`; for git, an SSH public key or an SSH or OpenPGP fingerprint",
  });
}

function readRule(table: TomlReader, written: string): Rule {
  const entry = isTable(table.values[written]) ? table.table(written) : undefined;
  if (entry && !entry.has("level")) {
    throw table.error(
      written,
      `the rule for \`${excerpt(written)}\` has no \`level\``,
      'a pattern with dots needs quotes: "cogs.example.com" = "required"',
    );
  }
  entry?.allowOnly(["level", "keys"]);
  const level = entry ? entry.requiredString("level") : table.requiredString(written);
  const keys = entry?.strings("keys") ?? [];
  return table.at(written, () => ({
    written,
    pattern: normalizePattern(written),
    level: parseTrustLevel(level),
    keys: keys.map(checkTrustKey),
  }));
}

function sshFingerprint(blob: Buffer): string {
  return `SHA256:${hash("sha256", blob, "base64").replace(/=+$/, "")}`;
}
