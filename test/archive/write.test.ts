import { execFileSync } from "node:child_process";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { type ArchiveSource, verifyArchive, writeArchive } from "../../lib/archive/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { TEST_KEY } from "../support/archives.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

const manifestText = '[cog]\nname = "gears"\nversion = "1.0.0"\n';

function write(files: ArchiveSource[], out: string, key = TEST_KEY) {
  return writeArchive({ manifestText, files, key, out });
}

test("tar unpacks paths of any length and script to the same files", async () => {
  const name = fc.string({
    unit: fc.constantFrom("a", "b", "é", "語", "🦀"),
    minLength: 1,
    maxLength: 40,
    size: "max",
  });
  const path = fc
    .array(name, { minLength: 1, maxLength: 3 })
    .map((parts) => `${parts.join("/")}.vr`);
  const edges = [99, 100, 101, 155, 156].flatMap((n) => [
    "f".repeat(n),
    `${"d".repeat(n)}/${"f".repeat(100)}`,
  ]);
  const paths = new Set([...fc.sample(path, { seed: 3, numRuns: 200 }), ...edges]);
  const files = [...paths].map((path, size) => ({ path, source: Buffer.alloc(size * 8, "x") }));
  const [out, unpacked] = [join(scratch(), "a.cog"), scratch()];

  await write(files, out);
  execFileSync("tar", ["-xzf", out, "-C", unpacked]);

  expect(readTree(unpacked)).toEqual({
    ...Object.fromEntries(files.map(({ path, source }) => [path, source.toString()])),
    "manifest.toml": manifestText,
    "verum.toml": manifestText,
    SIGNATURE: expect.stringContaining(TEST_KEY.publicKey),
  });
});

test("the order of the files, and where their bytes come from, change nothing", async () => {
  const large = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index * index).join());
  const folder = writeTree(scratch(), { large });
  const small = { path: "small", source: Buffer.from("x") };
  const first = await write([small, { path: "large", source: large }], join(folder, "1.cog"));
  const second = await write(
    [{ path: "large", source: { file: join(folder, "large") } }, small],
    join(folder, "2.cog"),
  );
  expect(second.checksum).toBe(first.checksum);
});

test("a file that changes meanwhile fails the write, and the old archive stays", async () => {
  const folder = writeTree(scratch(), { "a.vr": "before", "old.cog": "old" });
  const file = join(folder, "a.vr");
  const sign = (text: string) => (writeFileSync(file, "afterwards"), TEST_KEY.sign(text));
  const written = write([{ path: "a.vr", source: { file } }], join(folder, "old.cog"), {
    ...TEST_KEY,
    sign,
  });
  await expect(written).rejects.toMatchObject({ code: "file-changed" });
  expect(readTree(folder)).toEqual({ "a.vr": "afterwards", "old.cog": "old" });
});

test("an archive that the validator would refuse never appears", async () => {
  const folder = scratch();
  const key = { ...TEST_KEY, sign: () => TEST_KEY.sign("something else") };
  await expect(write([], join(folder, "a.cog"), key)).rejects.toMatchObject({
    code: "bad-signature",
  });
  expect(readTree(folder)).toEqual({});
});

test("files past the unpacked limit are refused", async () => {
  const file = join(writeTree(scratch(), { huge: "" }), "huge");
  truncateSync(file, LIMITS.unpackedBytes + 1);
  const written = write([{ path: "huge", source: { file } }], join(scratch(), "a.cog"));
  await expect(written).rejects.toMatchObject({ code: "too-large" });
});

test("the sample of format 1 still verifies", async () => {
  const sample = join(import.meta.dirname, "../../fixtures/formats/archive-v1");
  const { checksum, content, signer, files } = await verifyArchive(
    readFileSync(join(sample, "gears-1.0.0.cog")),
  );
  const expected = JSON.parse(readFileSync(join(sample, "expected.json"), "utf8"));
  expect({ checksum, content, signer, files }).toEqual(expected);
});
