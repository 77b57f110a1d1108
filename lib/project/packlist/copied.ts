// A copy of a path dependency may be shipped, in a Docker image say, so it holds only what an archive would.

import { basename } from "node:path";
import { inContext } from "../../base/errors/index.ts";
import { readLocalCog } from "../index.ts";
import { findSecrets, secretsAmong } from "./secrets.ts";
import { type SelectedFile, selectReadable } from "./select.ts";

interface Copied {
  readonly files: readonly SelectedFile[];
  /** One line for each path that would stop a pack, and is not among `files`. */
  readonly refused: readonly string[];
}

/** The manifest and the files that would ship. The result is the same for every user. */
export function copiedFiles(folder: string): Copied {
  const file = readLocalCog(folder);
  if (file === undefined) return { files: [], refused: [] };
  const { cog } = file.manifest;
  const manifest = { path: basename(file.path), source: { file: file.path } };
  // The manifest cannot be left out, so a secret in it is an error.
  const leak = findSecrets([manifest], cog.allowSecrets, []);
  if (leak) throw inContext(leak, `cannot copy ${folder}`);
  const { files, refused } = selectReadable({ folder, cog });
  const secrets = secretsAmong(files, cog.allowSecrets, []);
  return {
    files: [manifest, ...files.filter(({ path }) => !secrets.has(path))],
    refused: [...secrets.values(), ...refused.map(({ message }) => message)],
  };
}
