import { closeSync, mkdirSync, openSync, rmSync, writeSync } from "node:fs";
import { resolve, sep } from "node:path";
import type { ArchiveSink } from "./model.ts";

export interface FolderSink extends ArchiveSink {
  /** The absolute paths of the folders made below the target, each after its parent. */
  readonly folders: readonly string[];
}

export interface CollectingSink extends ArchiveSink {
  readonly files: ReadonlyMap<string, Buffer>;
}

const READ_ONLY = 0o444;

/**
 * Writes read-only files below `folder`, which is made if it is missing. Nothing that exists is
 * written over or through, and `abort` removes all that the sink made.
 */
export function folderSink(folder: string): FolderSink {
  const root = resolve(folder);
  const madeRoot = mkdirSync(root, { recursive: true }) !== undefined;
  const known = new Set<string>();
  const folders: string[] = [];
  const topFiles: string[] = [];
  let file: number | undefined;

  const makeParent = (path: string): void => {
    const parent = path.slice(0, Math.max(0, path.lastIndexOf("/")));
    if (parent === "" || known.has(parent)) return;
    makeParent(parent);
    mkdirSync(root + sep + parent);
    known.add(parent);
    folders.push(root + sep + parent);
  };
  const close = (): void => {
    const closing = file;
    file = undefined;
    if (closing !== undefined) closeSync(closing);
  };
  return {
    folders,
    open(path) {
      makeParent(path);
      file = openSync(root + sep + path, "wx", READ_ONLY);
      if (!path.includes("/")) topFiles.push(root + sep + path);
    },
    write(chunk) {
      if (file === undefined) throw new Error("no file is open");
      for (let at = 0; at < chunk.length;) at += writeSync(file, chunk, at);
    },
    close,
    abort() {
      close();
      for (const path of [...topFiles.splice(0), ...folders.splice(0), ...(madeRoot ? [root] : [])])
        rmSync(path, { recursive: true, force: true });
    },
  };
}

/** Keeps in memory the files that `wants` picks. */
export function collectingSink(wants: (path: string, size: number) => boolean): CollectingSink {
  const files = new Map<string, Buffer>();
  let open: Buffer | undefined;
  let filled = 0;
  return {
    files,
    open(path, size) {
      open = wants(path, size) ? Buffer.alloc(size) : undefined;
      filled = 0;
      if (open !== undefined) files.set(path, open);
    },
    write(chunk) {
      if (open !== undefined) filled += chunk.copy(open, filled);
    },
    close() {
      open = undefined;
    },
    abort() {
      files.clear();
    },
  };
}
