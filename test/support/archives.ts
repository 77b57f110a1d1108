// Archives built from the format's description alone, with no code of `lib/archive`.

import { gzipSync } from "node:zlib";
import { LIMITS } from "../../lib/base/limits.ts";
import { sha256Hex, type SigningKey, signingKeyFrom } from "../../lib/formats/signing/index.ts";
import type { Tree } from "./scratch.ts";

export interface TarEntry {
  path: string | Buffer;
  data?: string | Uint8Array;
  /** The tar type flag. Default: a regular file. */
  type?: string;
  link?: string;
  mode?: number;
  /** The size that the header declares. Default: the true one. */
  size?: number;
}

interface ArchiveSpec {
  /** Default: `gears`. */
  name?: string;
  /** Default: `1.0.0`. */
  version?: string;
  /** The whole manifest, which must agree with `name` and `version`. */
  manifest?: string;
  /** Default: one source file. May replace either copy of the manifest. */
  files?: Tree;
  /** Default: `TEST_KEY`. */
  key?: Pick<SigningKey, "publicKey" | "sign">;
  /** Further entries, signed like the rest. */
  entries?: TarEntry[];
  /** Fields to put into `SIGNATURE` after signing. */
  signature?: Record<string, unknown>;
  /** Paths to leave out. */
  omit?: string[];
}

export const TEST_KEY = signingKeyFrom(Buffer.alloc(32, 7));

/** The identity point, under which `node:crypto` takes this one signature for any message. */
export const SMALL_ORDER_KEY = {
  publicKey: "01".padEnd(64, "0"),
  sign: () => "01".padEnd(128, "0"),
};

export function paxEntry(records: Record<string, string>): TarEntry {
  const lines = Object.entries(records).map(([key, value]) => {
    const rest = ` ${key}=${value}\n`;
    const bytes = Buffer.byteLength(rest);
    return `${bytes + String(bytes + String(bytes).length).length}${rest}`;
  });
  return { path: "PaxHeader", type: "x", data: lines.join("") };
}

function entryBlocks({
  path,
  data = "",
  type = "0",
  link = "",
  mode = 0o644,
  size,
}: TarEntry): Buffer[] {
  const [name, body, header] = [Buffer.from(path), Buffer.from(data), Buffer.alloc(512)];
  const octal = (value: number, at: number, digits: number) =>
    header.write(value.toString(8).padStart(digits, "0"), at);
  name.copy(header, 0, 0, 100);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(size ?? body.length, 124, 11);
  octal(1e9, 136, 11);
  header.write(`        ${type}${link}`, 148);
  header.write("ustar\x0000", 257);
  octal(
    header.reduce((sum, byte) => sum + byte),
    148,
    7,
  );
  const long = name.length > 100 ? entryBlocks(paxEntry({ path: path.toString() })) : [];
  return [...long, header, body, Buffer.alloc(-body.length & 511)];
}

export function tarOf(entries: TarEntry[]): Buffer {
  return Buffer.concat([...entries.flatMap(entryBlocks), Buffer.alloc(1024)]);
}

export function archiveEntries(spec: ArchiveSpec = {}): TarEntry[] {
  const { name = "gears", version = "1.0.0", key = TEST_KEY, omit = [] } = spec;
  const manifest = spec.manifest ?? `[cog]\nname = "${name}"\nversion = "${version}"\n`;
  const files = spec.files ?? { "src/lib.vr": `// ${name} ${version}\n` };
  const tree = { "manifest.toml": manifest, "verum.toml": manifest, ...files };
  const entries: TarEntry[] = Object.entries(tree)
    .filter(([path]) => !omit.includes(path))
    .map(([path, data]) => ({ path, data }));
  entries.push(...(spec.entries ?? []));
  const lines = entries
    .toSorted((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)))
    .map(({ path, data = "" }) => `${sha256Hex(data)}  ${path.toString()}\n`);
  const content = `sha256:${sha256Hex(lines.join(""))}`;
  const signature = key.sign(`cog-signature-v1\n${name}\n${version}\n${content}\n`);
  const signed = { name, version, content, key: key.publicKey, signature, ...spec.signature };
  const data = JSON.stringify({ format: 1, algorithm: "ed25519", ...signed });
  return omit.includes("SIGNATURE") ? entries : [...entries, { path: "SIGNATURE", data }];
}

/** Valid, unless `spec` says otherwise. */
export function buildArchive(spec: ArchiveSpec = {}): Buffer {
  return gzipSync(tarOf(archiveEntries(spec)));
}

interface BadArchive {
  build(spec?: ArchiveSpec): Buffer;
  /** The validator's error code, and words of its message or causes. */
  code: string;
  says: string;
}

function bad(
  code: string,
  says: string,
  fault: ArchiveSpec | ((spec: ArchiveSpec) => Buffer),
): BadArchive {
  const build = (spec: ArchiveSpec = {}) =>
    typeof fault === "function" ? fault(spec) : buildArchive({ ...spec, ...fault });
  return { code, says, build };
}

function withEntries(says: string, ...entries: TarEntry[]): BadArchive {
  return bad("invalid-archive", says, { entries });
}

function withChangedByte(spec: ArchiveSpec): Buffer {
  const bytes = buildArchive(spec);
  bytes[bytes.length - 6]! ^= 1;
  return bytes;
}

/** One archive for each kind of fault: `BAD_ARCHIVES["a symbolic link"].build({ name, key })`. */
export const BAD_ARCHIVES = {
  "a symbolic link": withEntries("symbolic link", { path: "src/l", type: "2", link: "../../x" }),
  "a hard link": withEntries("hard link", { path: "src/l", type: "1", link: "verum.toml" }),
  "a file with a link's target": withEntries("not that of a link", { path: "a.vr", link: "b" }),
  "a path with ..": withEntries("`..`", { path: "../escaped.vr", data: "x" }),
  "an absolute path": withEntries("absolute", { path: "/escaped.vr", data: "x" }),
  "a duplicate": withEntries("twice", { path: "a.vr" }, { path: "a.vr" }),
  "a case collision": withEntries("collides", { path: "a.vr" }, { path: "A.vr" }),
  "a bomb": bad("too-large", "unpacks to more than", {
    entries: [{ path: "zeros", size: LIMITS.unpackedBytes + 1 }],
  }),
  "a changed byte": bad("invalid-archive", "damaged", withChangedByte),
  "a changed file": bad("bad-signature", "not those that were signed", (spec) =>
    gzipSync(
      tarOf(
        archiveEntries({ ...spec, entries: [{ path: "a.vr", data: "signed" }] }).map((entry) =>
          entry.path === "a.vr" ? { ...entry, data: "changed" } : entry,
        ),
      ),
    ),
  ),
  "a wrong signature": bad("bad-signature", "did not make it", {
    signature: { signature: TEST_KEY.sign("something else") },
  }),
  "no signature": bad("missing-signature", "no SIGNATURE", { omit: ["SIGNATURE"] }),
  "a small-order key": bad("weak-key", "small order", { key: SMALL_ORDER_KEY }),
  "a broken manifest": bad("invalid-archive", "manifest.toml:1", { manifest: "[cog" }),
  "two different manifests": bad("invalid-archive", "differ", { files: { "verum.toml": "" } }),
  "a missing end": bad("invalid-archive", "cut short", (spec) =>
    buildArchive(spec).subarray(0, -20),
  ),
  "data after the tar": bad("invalid-archive", "after the end of the tar", (spec) =>
    gzipSync(Buffer.concat([tarOf(archiveEntries(spec)), tarOf([{ path: "hidden.vr" }])])),
  ),
  "a second gzip member": bad("invalid-archive", "after the end of the gzip", (spec) =>
    Buffer.concat([buildArchive(spec), gzipSync("")]),
  ),
  "a web page": bad("invalid-archive", "web page", () => Buffer.from("<html>Sign in</html>")),
} satisfies Record<string, BadArchive>;
