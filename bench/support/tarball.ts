import { gzipSync } from "node:zlib";
import { Header } from "tar/header";

const BLOCK = 512;

/** A gzipped tar with every file below `folder`, as npm and Cargo pack them. */
export function tarball(folder: string, files: Readonly<Record<string, string>>): Buffer {
  const blocks = Object.entries(files).flatMap(([path, text]) => {
    const [header, data] = [Buffer.alloc(BLOCK), Buffer.from(text)];
    new Header({
      path: `${folder}/${path}`,
      type: "File",
      mode: 0o644,
      size: data.length,
      mtime: new Date(1e12),
    }).encode(header);
    return [header, data, Buffer.alloc(-data.length & (BLOCK - 1))];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]));
}
