import { createHash } from "node:crypto";
import { type ArchiveFile, type ArchiveSink, checkPaths } from "../archive/index.ts";
import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { byteSize, excerpt } from "../base/text/index.ts";

export interface TreeFile {
  readonly path: string;
  readonly size: number;
  /** Called once for each file, in order. */
  read(): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** A tree obeys an archive's rules and limits, which are checked before any file is read. */
export function checkTree(files: readonly TreeFile[]): void {
  if (files.length > LIMITS.archiveFiles) {
    throw new CogError("too-large", `it has more than ${LIMITS.archiveFiles} files`);
  }
  if (files.reduce((sum, { size }) => sum + size, 0) > LIMITS.unpackedBytes) {
    throw new CogError("too-large", `its files are larger than ${byteSize(LIMITS.unpackedBytes)}`);
  }
  checkPaths(files.map(({ path }) => path));
}

export async function writeTree(
  files: readonly TreeFile[],
  sink: ArchiveSink,
): Promise<ArchiveFile[]> {
  const written: ArchiveFile[] = [];
  try {
    for (const file of files) written.push(await writeFile(file, sink));
    return written;
  } catch (error) {
    sink.abort();
    throw error;
  }
}

async function writeFile(file: TreeFile, sink: ArchiveSink): Promise<ArchiveFile> {
  const { path, size } = file;
  const hash = createHash("sha256");
  let seen = 0;
  sink.open(path, size);
  for await (const chunk of file.read()) {
    seen += chunk.length;
    if (seen > size) break;
    hash.update(chunk);
    sink.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
  }
  sink.close();
  if (seen !== size)
    throw new CogError(
      "invalid-tree",
      `\`${excerpt(path)}\` does not have the size that it declares`,
    );
  return { path, size, sha256: hash.digest("hex") };
}
