import { hash } from "node:crypto";
import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Parser, type ReadEntry } from "tar";

const MIB = 1024 * 1024;
// oxlint-disable-next-line no-control-regex
const BAD_PART = /^$|[. ]$|[\0-\x1f\x7f\\:*?"<>|]|^(?:con|prn|aux|nul|com[1-9]|lpt[1-9])(?:\.|$)/i;

/** Hashes the cached archive, and unpacks it into the empty `folder`. */
export function unpack(path: string, checksum: string, folder: string): void {
  const stats = lstatSync(path);
  if (!stats.isFile() || stats.size > 64 * MIB)
    throw new Error(`invalid installed archive ${path}`);
  const bytes = readFileSync(path);
  if (hash("sha256", bytes) !== checksum) throw new Error(`checksum mismatch for ${path}`);
  const seen = new Set<string>();
  const onReadEntry = (entry: ReadEntry): void => {
    const parts = entry.path
      .replace(/\/$/, "")
      .split("/")
      .filter((part) => part !== ".");
    const key = parts.join("/").replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    const isSafe =
      Buffer.byteLength(entry.path) <= 4096 &&
      !parts.some((part) => BAD_PART.test(part)) &&
      !seen.has(key);
    if (
      !isSafe ||
      !["File", "Directory"].includes(entry.type) ||
      entry.size > 64 * MIB ||
      seen.add(key).size > 16_384
    )
      throw new Error(`invalid installed cog member ${entry.path}`);
    const [target, chunks] = [join(folder, ...parts), [] as Buffer[]];
    mkdirSync(entry.type === "File" ? dirname(target) : target, { recursive: true });
    entry.on(
      "end",
      () => entry.type === "File" && writeFileSync(target, Buffer.concat(chunks), { flag: "wx" }),
    );
    entry.on("data", (chunk: Buffer) => chunks.push(chunk));
  };
  new Parser({ strict: true, onReadEntry }).end(gunzipSync(bytes, { maxOutputLength: 256 * MIB }));
  if (!existsSync(join(folder, "src"))) throw new Error(`${path} has no src`);
}
