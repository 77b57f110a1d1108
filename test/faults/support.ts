import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { sha256Hex } from "../../lib/formats/signing/index.ts";
import { type App, project } from "../support/project.ts";
import { type Registry, startRegistry } from "../support/registry.ts";
import { readTree } from "../support/scratch.ts";

/** Enough cogs for an install to unpack on a second thread. */
const PARTS = ["axle", "belt", "cam", "dial", "gear", "hub"];

/** `large` is too large for a batch, and so is streamed. */
export async function sampleRegistry(): Promise<Registry> {
  const registry = await startRegistry();
  for (const name of PARTS) await registry.package(name).file("src/a/b.vr", name).publish();
  await registry.package("gear", "2.0.0").publish();
  await registry.package("large").dependency("cam", "1").file("data", noise(1_200_000)).publish();
  return registry;
}

export function noise(size: number): Buffer {
  const digests = Array.from({ length: size / 32 }, (_, index) => sha256Hex(String(index)));
  return Buffer.from(digests.join(""), "hex");
}

export function appOf(registry: Registry, ...more: string[]): App {
  const builder = project(registry);
  for (const name of [...PARTS, ...more]) builder.dependency(name, "1");
  return builder.build();
}

/** Each file's digest, without caches. A link into the store reads the same in any home. */
export function filesOf({ folder, home }: App): Record<string, string> {
  return Object.fromEntries(
    Object.entries(readTree(folder))
      .filter(([path]) => path !== "target/.cog-stamp")
      .map(([path, data]) => [path, sha256Hex(data.replace(home, "~"))]),
  );
}

/** Each entry of the store with a digest of its files. */
export function entriesOf({ home }: App): Record<string, string> {
  const folder = join(home, "store/cog-v1/cogs");
  // Receipts are written after an entry appears, and differ from home to home.
  const hashOf = (name: string) =>
    sha256Hex(JSON.stringify({ ...readTree(join(folder, name)), receipts: undefined }));
  return Object.fromEntries(namesIn(folder).map((name) => [name, hashOf(name)]));
}

export function expectNothingTemporary({ folder, home }: App): void {
  const paths = [folder, home].flatMap((root) => Object.keys(readTree(root)));
  expect(paths.filter((path) => path.includes(".cog-tmp"))).toEqual([]);
  expect(namesIn(join(home, "store/cog-v1/tmp"))).toEqual([]);
}

function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder) : [];
}
