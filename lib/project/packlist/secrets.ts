// Files that must not ship by accident. A message names the file and the kind, never the secret.

import { closeSync, openSync, readSync } from "node:fs";
import { basename } from "node:path";
import type { ArchiveSource } from "../../archive/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { heldSeeds, type Home, readLogins } from "../home/index.ts";
import { count } from "../../base/text/index.ts";

/** The user's own secrets, in each form in which a file might hold them. */
export type KnownSecrets = readonly { readonly kind: string; readonly bytes: Buffer }[];

const SECRET_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^\.env(?:\.(?:dev|development|prod|production|staging))?(?:\.local)?$/i, "an environment file"],
  [/^id_(?:rsa|dsa|ecdsa|ed25519)$/i, "a private key"],
  [/^signing[._]key$/i, "a signing key"],
  [/^credentials\.toml$/i, "a file of registry tokens"],
];

// Lines may be indented, or end in the `\n` of a string literal. A header with no key after it is harmless.
const GAP = String.raw`(?:\s|\\[rn]){1,80}`;
const ARMOUR_HEADER = String.raw`[A-Za-z-]{1,20}: [^\r\n\\]{1,100}${GAP}`;
const SECRET_TEXTS = [
  {
    kind: "a private key",
    mark: "PRIVATE KEY",
    pattern: new RegExp(
      `-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----${GAP}(?:${ARMOUR_HEADER}){0,3}[A-Za-z0-9+/]{40}`,
    ),
  },
  {
    kind: "a signing key",
    mark: "VERUM_SIGNING_KEY",
    pattern: /VERUM_SIGNING_KEY[\s"':=]{1,8}(?:[0-9a-fA-F]{64}|[\w+/-]{43})(?![\w+/-])/,
  },
  { kind: "a registry token", mark: "cog_", pattern: /\bcog_[0-9a-f]{64}\b/ },
] as const;

/** A shorter token could be an ordinary word. */
const SHORTEST_TOKEN = 16;
const OVERLAP_BYTES = 4096;
const window = Buffer.allocUnsafe(256 * 1024);

export function knownSecrets(home: Home): KnownSecrets {
  const keys = heldSeeds(home).flatMap((seed) => {
    const hex = seed.toString("hex");
    const texts = [hex, hex.toUpperCase(), seed.toString("base64url"), seed.toString("base64")];
    return [seed, ...texts.map((text) => Buffer.from(text))];
  });
  const tokens = [...readLogins(home).values()]
    .map(({ token }) => token)
    .concat(home.env.VERUM_TOKEN?.trim() ?? []);
  return [
    ...keys.map((bytes) => ({ kind: "your signing key", bytes })),
    ...tokens
      .filter((token) => token.length >= SHORTEST_TOKEN)
      .map((token) => ({ kind: "a registry token", bytes: Buffer.from(token) })),
  ];
}

/** Each secret among `files`, except the paths in `allowed`, with a line that says why it is one. */
export function secretsAmong(
  files: readonly ArchiveSource[],
  allowed: readonly string[],
  known: KnownSecrets,
): Map<string, string> {
  const allowedPaths = new Set(
    allowed.map((path) => path.replaceAll("\\", "/").replace(/^\.?\//, "")),
  );
  const found = new Map<string, string>();
  for (const file of files) {
    const reason = allowedPaths.has(file.path)
      ? undefined
      : (byName(file) ?? byContent(file, known));
    if (reason !== undefined) found.set(file.path, `\`${file.path}\` ${reason}`);
  }
  return found;
}

/** An error that names every secret among `files`, if there is one. */
export function findSecrets(
  files: readonly ArchiveSource[],
  allowed: readonly string[],
  known: KnownSecrets,
): CogError | undefined {
  const causes = [...secretsAmong(files, allowed, known).values()];
  if (causes.length === 0) return undefined;
  return new CogError("secret-file", `${count(causes.length, "file")} would give a secret away`, {
    causes,
    hint: "leave a secret out with `.gitignore` or `[cog] exclude`; list a harmless file's path in `[cog] allow-secrets`",
  });
}

/** A link is judged by the name of what it leads to as well. */
function byName({ path, source }: ArchiveSource): string | undefined {
  const names = [path, ...(source instanceof Uint8Array ? [] : [source.file])].map((place) =>
    basename(place),
  );
  const found = SECRET_NAMES.find(([pattern]) => names.some((name) => pattern.test(name)));
  return found && `has the name of ${found[1]}`;
}

function byContent({ source }: ArchiveSource, known: KnownSecrets): string | undefined {
  let isUtf16: boolean | undefined;
  for (const bytes of source instanceof Uint8Array
    ? [Buffer.from(source.buffer, source.byteOffset, source.length)]
    : windowsOf(source.file)) {
    isUtf16 ??= ["fffe", "feff"].includes(bytes.toString("hex", 0, 2));
    const kind = kindIn(bytes, known) ?? (isUtf16 ? kindIn(withoutZeros(bytes), known) : undefined);
    if (kind !== undefined) return `holds ${kind}`;
  }
  return undefined;
}

function kindIn(bytes: Buffer, known: KnownSecrets): string | undefined {
  const found =
    known.find((secret) => bytes.includes(secret.bytes)) ??
    SECRET_TEXTS.find(
      ({ mark, pattern }) => bytes.includes(mark) && pattern.test(bytes.toString("latin1")),
    );
  return found?.kind;
}

function withoutZeros(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString("latin1").replaceAll("\0", ""), "latin1");
}

/** Overlapping pieces, so that no secret is cut in two. Each is valid only until the next. */
function* windowsOf(path: string): Iterable<Buffer> {
  const file = openSync(path, "r");
  try {
    for (let at = 0; ; at += window.length - OVERLAP_BYTES) {
      const length = readSync(file, window, 0, window.length, at);
      yield window.subarray(0, length);
      if (length < window.length) return;
    }
  } finally {
    closeSync(file);
  }
}
