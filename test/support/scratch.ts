import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { onTestFinished } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";

/** Files by their relative path. One description both creates a tree and checks one. */
export type Tree = Record<string, string | Uint8Array>;

/** A new folder that is removed when the running test ends. */
export function scratch(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "cog-test-")));
  onTestFinished(() => removeTree(folder));
  return folder;
}

export function writeTree(folder: string, tree: Tree): string {
  for (const [path, data] of Object.entries(tree)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), data);
  }
  return folder;
}

/** Every file below `folder`, one character a byte; a link reads as `-> target`. */
export function readTree(folder: string, below = folder): Record<string, string> {
  const tree: Record<string, string> = {};
  for (const entry of readdirSync(below, { withFileTypes: true })) {
    const path = join(below, entry.name);
    if (entry.isDirectory()) Object.assign(tree, readTree(folder, path));
    else
      tree[relative(folder, path)] = entry.isSymbolicLink()
        ? `-> ${readlinkSync(path)}`
        : readFileSync(path, "latin1");
  }
  return tree;
}
