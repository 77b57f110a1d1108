import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  collectingSink,
  folderSink,
  verifyArchive,
  type VerifyOptions,
} from "../../lib/archive/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { digestOf } from "../../lib/formats/signing/index.ts";
import {
  archiveEntries,
  BAD_ARCHIVES,
  buildArchive,
  paxEntry,
  type TarEntry,
  tarOf,
  TEST_KEY,
} from "../support/archives.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

async function* inPieces(bytes: Buffer, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const noise = { "src/deep/noise.bin": randomBytes(3000), "src/empty.vr": "" };

describe.each([
  ["bytes", (bytes: Buffer) => bytes],
  ["a stream", (bytes: Buffer) => inPieces(bytes, 97)],
])("given as %s", (_, given) => {
  async function refusal(bytes: Buffer, options?: VerifyOptions): Promise<string> {
    const error = await verifyArchive(given(bytes), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CogError);
    return [`${error.code}:`, error.message, ...error.causes].join(" ");
  }

  test("a valid archive is described, and unpacked read-only", async () => {
    const [bytes, folder] = [buildArchive({ files: noise }), scratch()];
    const sink = folderSink(folder);
    const archive = await verifyArchive(given(bytes), { checksum: digestOf(bytes), sink });

    expect(archive).toMatchObject({ size: bytes.length, signer: TEST_KEY.publicKey });
    expect(archive.files.map(({ path }) => path).sort()).toEqual(
      Object.keys(readTree(folder)).sort(),
    );
    expect(readFileSync(join(folder, "src/deep/noise.bin"))).toEqual(noise["src/deep/noise.bin"]);
    expect(statSync(join(folder, "src/empty.vr")).mode & 0o222).toBe(0);
    expect(sink.folders).toEqual([join(folder, "src"), join(folder, "src/deep")]);
  });

  test("a file larger than any buffer arrives whole", async () => {
    const large = Buffer.alloc(5_000_000, "verum");
    const sink = collectingSink((path) => path === "large");
    await verifyArchive(given(buildArchive({ files: { large } })), { sink });
    expect([...sink.files.keys()]).toEqual(["large"]);
    expect(sink.files.get("large")!.equals(large)).toBe(true);
  });

  test.each(Object.entries(BAD_ARCHIVES))("%s is refused and leaves nothing", async (_, fault) => {
    const outer = scratch();
    const said = await refusal(fault.build({ files: noise }), {
      sink: folderSink(join(outer, "tree")),
    });
    expect(said).toMatch(new RegExp(`^${fault.code}:`));
    expect(said).toContain(fault.says);
    expect(readdirSync(outer)).toEqual([]);
  });

  test.each(Object.entries(BAD_ARCHIVES))(
    "a wrong checksum is reported before %s",
    async (_, fault) => {
      const bytes = fault.build({ files: noise });
      expect(await refusal(bytes, { checksum: digestOf("other") })).toMatch(/^checksum-mismatch/);
      expect(await refusal(bytes, { checksum: digestOf(bytes) })).toContain(fault.says);
    },
  );

  test.each<[string, TarEntry[]]>([
    ["is a folder", [{ path: "docs/", type: "5" }]],
    ["empty or `.` part", [{ path: "docs/" }]],
    ["tar type `g`", [{ ...paxEntry({ path: "x" }), type: "g" }]],
    ["set-user", [{ path: "run", mode: 0o4755 }]],
    ["not valid UTF-8", [{ path: Buffer.from([0x61, 0xff]) }]],
    ["`..`", [paxEntry({ path: "../x" }), { path: "x" }]],
    ["`..`", [{ path: "././@LongLink", type: "L", data: "../x\0" }, { path: "x" }]],
    ["two different sizes", [paxEntry({ size: "512" }), { path: "x" }]],
    ["GNU.sparse.name", [paxEntry({ "GNU.sparse.name": "y" }), { path: "x" }]],
    ["not followed by its file", [paxEntry({ path: "a" }), paxEntry({ path: "b" }), { path: "x" }]],
    ["malformed", [{ path: "pax", type: "x", data: "99 path=a\n" }, { path: "x" }]],
    ["header is over 4 KiB", [{ path: "pax", type: "x", size: 2 ** 30 }]],
    ["after the end of a file", [{ path: "x", data: "shown hidden", size: 5 }]],
  ])("an ambiguous or malformed tar is refused: %s", async (says, entries) => {
    expect(await refusal(buildArchive({ entries }))).toContain(says);
  });

  test.each<[string, Record<string, unknown>]>([
    ["it is for clock 1.0.0", { name: "clock" }],
    ["it is for gears 2.0.0", { version: "2.0.0" }],
    ["format 2", { format: 2 }],
    ["algorithm", { algorithm: "rsa" }],
    ["fields must be exactly", { note: "unsigned" }],
    ["fields must be exactly", { key: 1 }],
  ])("a SIGNATURE is refused: %s", async (says, signature) => {
    expect(await refusal(buildArchive({ signature }))).toMatch(
      new RegExp(`^bad-signature.*${says}`),
    );
  });

  test("the end must be two zero blocks, little padding, and nothing after the gzip", async () => {
    const tar = tarOf(archiveEntries());
    const padded = (zeros: number) => gzipSync(Buffer.concat([tar, Buffer.alloc(zeros)]));
    expect(await refusal(gzipSync(tar.subarray(0, -1)))).toContain("cut short");
    expect(await refusal(Buffer.concat([gzipSync(tar), Buffer.alloc(1)]))).toContain(
      "after the end",
    );
    expect(await refusal(padded(LIMITS.tarPaddingBytes + 1))).toContain("zeros follow");
    await verifyArchive(given(padded(LIMITS.tarPaddingBytes)));
  });

  test("an oversized manifest is refused from its declared size", async () => {
    const entries = [{ path: "manifest.toml", size: LIMITS.manifestBytes + 1 }];
    expect(await refusal(gzipSync(tarOf(entries)))).toMatch(/^too-large.*manifest\.toml/);
  });

  test("no changed byte or cut gives other content, a hang or an internal error", async () => {
    const bytes = buildArchive({ files: { "a.vr": "fn main() {}" } });
    const { content } = await verifyArchive(bytes);
    for (let at = 0; at < bytes.length; at++) {
      const changed = Buffer.from(bytes);
      changed[at]! ^= 1 << (at % 8);
      const outcome = await verifyArchive(given(changed)).catch((thrown) => thrown);
      expect(outcome instanceof CogError || outcome.content === content).toBe(true);
      expect(await refusal(bytes.subarray(0, at))).toMatch(/^invalid-archive/);
    }
  });
});

test("the verdict does not depend on where a stream is cut into pieces", async () => {
  const bytes = buildArchive({ files: { ...noise, [`${"long/".repeat(40)}é.vr`]: "x" } });
  const whole = await verifyArchive(bytes);
  const property = fc.asyncProperty(fc.integer({ min: 1, max: bytes.length }), async (size) => {
    expect(await verifyArchive(inPieces(bytes, size))).toEqual(whole);
  });
  await fc.assert(property, { seed: 2, numRuns: 40, examples: [[1], [bytes.length - 8]] });
});

test("a stream that never ends is abandoned at the size limit", async () => {
  async function* endless() {
    for (const piece = Buffer.alloc(1 << 22); ;) yield piece;
  }
  const verdict = verifyArchive(endless(), { checksum: digestOf("") });
  await expect(verdict).rejects.toMatchObject({ code: "too-large" });
});

test.each(["gnu", "pax"])(
  "the same files packed by tar as %s have the same content",
  async (format) => {
    const spec = { files: { [`${"long/".repeat(40)}a.vr`]: "x" } };
    const tree = Object.fromEntries(archiveEntries(spec).map(({ path, data }) => [path, data]));
    const cwd = writeTree(scratch(), tree);
    const repacked = execFileSync(
      "tar",
      [`--format=${format}`, "-czf", "-", ...Object.keys(tree)],
      { cwd },
    );
    expect((await verifyArchive(repacked)).content).toBe(
      (await verifyArchive(buildArchive(spec))).content,
    );
  },
);
