import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CogError } from "../../base/errors/index.ts";
import { ifExists, readLimited, readText, refuseBrokenLink } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import type { StyledText } from "../../base/text/index.ts";
import { TomlReader } from "../../base/toml/index.ts";
import type { Manifest } from "./model.ts";
import { parseManifest } from "./parse.ts";

export interface ManifestFile extends StyledText {
  readonly folder: string;
  readonly path: string;
  readonly manifest: Manifest;
}

export function isManifestName(name: string): boolean {
  return name.toLowerCase() === "verum.toml";
}

/** The manifest in `folder`, in whichever letter case it has. */
export function findManifest(folder: string): string | undefined {
  const listed = ifExists(() => readdirSync(folder));
  if (listed === undefined) refuseBrokenLink(folder);
  const names = (listed ?? []).filter(isManifestName).sort();
  const [first, ...others] = names.map((name) => join(folder, name));
  const read = (path: string): Buffer => readLimited(path, LIMITS.manifestBytes) ?? Buffer.alloc(0);
  if (first !== undefined && others.some((other) => !read(other).equals(read(first)))) {
    throw new CogError(
      "invalid-manifest",
      `${folder} has both ${names.join(" and ")}, and they differ`,
      {
        hint: "keep one of them",
      },
    );
  }
  return first;
}

/** For reading a section that `parseManifest` leaves to others. */
export function readerOf({ text, path, manifest }: ManifestFile): TomlReader {
  return TomlReader.of({ text, file: path, code: "invalid-manifest" }, manifest.document);
}

export function readManifest(folder: string): ManifestFile | undefined {
  const path = findManifest(folder);
  const file = path === undefined ? undefined : readText(path, LIMITS.manifestBytes);
  if (path === undefined || file === undefined) return undefined;
  return { ...file, folder, path, manifest: parseManifest(file.text, path) };
}
