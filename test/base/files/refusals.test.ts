import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { renamePath, replaceTree, writeAtomic } from "../../../lib/base/files/index.ts";
import { retrying } from "../../../lib/base/files/refusals.ts";
import { sha256Hex, toDigest } from "../../../lib/formats/signing/index.ts";
import { folderBlobs } from "../../../registry-server/storage/folder-blobs.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

const REFUSAL = Object.assign(new Error("refused"), { code: "EPERM" });

/** Refuses renames for ever, and returns the record of the pauses, which take no time. */
function refuseRenames(isRefused: (from: string) => boolean = () => true) {
  const rename = fs.renameSync;
  vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    if (isRefused(String(from))) throw REFUSAL;
    rename(from, to);
  });
  syncBuiltinESMExports();
  return vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
}

test("a rename onto a folder is not waited for", () => {
  const folder = writeTree(scratch(), { "new/a": "", "taken/b": "" });
  const pauses = refuseRenames();

  expect(() => renamePath(join(folder, "new"), join(folder, "taken"))).toThrow(REFUSAL);

  expect(pauses).not.toHaveBeenCalled();
});

test("a folder whose replacement cannot be moved in stays", () => {
  const folder = writeTree(scratch(), { "cog/file": "old" });
  let fresh = "";
  refuseRenames((from) => from === fresh);

  const create = (path: string) => void writeTree((fresh = path), { file: "new" });
  expect(() => replaceTree(join(folder, "cog"), create)).toThrow(REFUSAL);

  expect(readTree(folder)).toEqual({ "cog/file": "old" });
});

test("a cache waits out a lasting refusal only once", () => {
  const [folder, pauses] = [scratch(), refuseRenames()];
  const write = (name: string) => () => writeAtomic(join(folder, name), "", { disposable: true });
  expect(write("one")).toThrow(REFUSAL);
  expect(pauses).toHaveBeenCalled();
  pauses.mockClear();

  expect(write("two")).toThrow(REFUSAL);

  expect(pauses).not.toHaveBeenCalled();
  expect(readTree(folder)).toEqual({});
});

test("a registry stores a blob whose rename is refused at first", async () => {
  const folder = writeTree(scratch(), { upload: "bytes" });
  const [blobs, checksum] = [folderBlobs(join(folder, "blobs")), toDigest(sha256Hex("bytes"))];
  const rename = vi.spyOn(fs.promises, "rename").mockRejectedValueOnce(REFUSAL);

  await blobs.put(checksum, join(folder, "upload"));

  expect(rename).toHaveBeenCalledTimes(2);
  expect(await blobs.size(checksum)).toBe(5);
});

test("each path of a tree gets its own tries", () => {
  const pauses = vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  const refused = Array.from({ length: 30 }, (_, index) => `file-${index}`);

  retrying(() => {
    const path = refused.pop();
    if (path) throw Object.assign(new Error("refused"), { code: "EBUSY", path });
  });

  expect(pauses).toHaveBeenCalledTimes(30);
});
