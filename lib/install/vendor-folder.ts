import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { ManifestFile } from "../formats/manifest/index.ts";
import { VENDOR_MARKER } from "../project/index.ts";
import { TomlReader } from "../base/toml/index.ts";

/** Where `cog vendor` writes, as the manifest's `[vendor] dir` has it. */
export function vendorDir({ manifest, text, path: file, folder }: ManifestFile): string {
  const section =
    "vendor" in manifest.document
      ? TomlReader.parse({ text, file, code: "invalid-manifest" }).table("vendor")
      : undefined;
  section?.allowOnly(["dir"]);
  return resolve(folder, section?.string("dir") ?? "vendor");
}

/** The folder that is cog's own, which leaves the rest of `dir` to other tools. */
export function vendorFolder(dir: string): string {
  return resolve(dir, "cogs");
}

export function findVendored(root: ManifestFile): string | undefined {
  const folder = vendorFolder(vendorDir(root));
  return existsSync(resolve(folder, VENDOR_MARKER)) ? folder : undefined;
}
