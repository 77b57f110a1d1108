import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { detachProofs } from "../../../lib/formats/log/index.ts";
import { cog } from "../../support/command.ts";
import { startRegistry } from "../../support/registry.ts";
import { readTree, scratch, writeTree } from "../../support/scratch.ts";
import { blobPath, bodyOf } from "./relay.ts";

const exportTo = (folder: string, data: string) =>
  cog(["registry", "export", folder, "--data", data]);

test("an export is incremental, names no archive that it lacks, and drops only its own files", async () => {
  const registry = await startRegistry();
  const { data } = registry.server;
  await registry.package("gears").publish();
  const folder = writeTree(scratch(), { "v1/index/notes": "mine" });

  await exportTo(folder, data).succeeds();
  await registry.yank("gears", "1.0.0");
  const { stderr } = await exportTo(folder, data).succeeds();
  expect(stderr).toContain("1 written, 2 unchanged, 0 removed");
  expect(detachProofs(readTree(folder)["v1/index/gears"]!).body).toBe(
    await bodyOf(registry, "/v1/index/gears"),
  );

  await registry.package("clock").publish();
  const hex = (await blobPath(registry, "clock")).slice(-64);
  writeFileSync(join(data, "blobs", hex.slice(0, 2), hex), "damaged");
  expect((await exportTo(folder, data).fails()).stderr).toContain("has other bytes");
  for (const path of ["v1/index/clock", `v1/blobs/sha256/${hex}`])
    expect(existsSync(join(folder, path))).toBe(false);

  await exportTo(folder, (await startRegistry()).server.data).succeeds();
  expect(Object.keys(readTree(folder)).sort()).toEqual([
    ".cog-export.json",
    "v1/advisories",
    "v1/index/notes",
    "v1/log/checkpoint",
    "v1/log/head",
    "v1/log/key",
    "v1/log/tile/0/000.p/1",
    "v1/log/tile/entries/000.p/1",
  ]);
});

test("an export does not replace a file that it did not write", async () => {
  const folder = writeTree(scratch(), { "v1/advisories": "mine" });

  const { stderr } = await exportTo(folder, (await startRegistry()).server.data).fails();

  expect(stderr).toContain("was not written by an export");
  expect(readTree(folder)).toEqual({ "v1/advisories": "mine" });
});
