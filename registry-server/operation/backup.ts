import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { CogError, messageOf } from "../../lib/base/errors/index.ts";
import {
  handOver,
  makeFolder,
  removeTree,
  syncFolder,
  writeAtomic,
} from "../../lib/base/files/index.ts";
import { toDigest } from "../../lib/formats/signing/index.ts";
import { verified } from "../distribution/verified.ts";
import type { Blobs, ReferencedBlob, Storage, Table } from "../storage/index.ts";
import {
  BACKUP_FORMAT,
  blobPath,
  type Contents,
  contentsPath,
  formatRow,
  tablePath,
} from "./backup-format.ts";

const PARTS = ["tables", "blobs"];
const PRIVATE_FILE = { flag: "wx", mode: 0o600, flush: true } as const;
const CHUNK_LENGTH = 64 * 1024;

export async function writeBackup(storage: Storage, folder: string): Promise<Contents> {
  claimFolder(folder);
  try {
    const contents = await copyAll(storage, folder);
    for (const part of PARTS) syncFolder(join(folder, part));
    writeAtomic(contentsPath(folder), JSON.stringify(contents), { mode: PRIVATE_FILE.mode });
    for (const part of PARTS) handOver(join(folder, part));
    syncFolder(dirname(resolve(folder)));
    return contents;
  } catch (error) {
    for (const part of PARTS) removeTree(join(folder, part));
    throw error;
  }
}

function claimFolder(folder: string): void {
  makeFolder(folder);
  if (readdirSync(folder).length > 0) {
    throw new CogError("folder-not-empty", `${folder} is not empty`, {
      hint: "give each backup a new folder",
    });
  }
  chmodSync(folder, 0o700);
  // Of two backups into one folder, the second fails here.
  for (const part of PARTS) mkdirSync(join(folder, part), { mode: 0o700 });
}

async function copyAll({ metadata, blobs }: Storage, folder: string): Promise<Contents> {
  const created = new Date().toISOString();
  const { schema, tables, needed } = await metadata.maintenance.snapshot(
    async (dump, referenced) => {
      const written: Contents["tables"] = [];
      for (const table of dump.tables) written.push(await writeTable(table, folder));
      return { schema: dump.schema, tables: written, needed: referenced };
    },
  );
  // Blobs never change, so they can be copied after the snapshot has ended.
  const distinct = [...new Map(needed.map((blob) => [blob.checksum, blob])).values()];
  for (const blob of distinct) await copyBlob(blobs, blob, folder);
  const listed = distinct.map(({ checksum, size }) => ({ checksum, size }));
  return { format: BACKUP_FORMAT, schema, created, tables, blobs: listed };
}

async function writeTable(table: Table, folder: string): Promise<Contents["tables"][number]> {
  const hash = createHash("sha256");
  const counted = { rows: 0, size: 0 };
  async function* chunks(): AsyncIterable<string> {
    let chunk = "";
    for await (const row of table.rows) {
      const line = formatRow(row);
      hash.update(line);
      counted.rows++;
      counted.size += Buffer.byteLength(line);
      chunk += line;
      if (chunk.length < CHUNK_LENGTH) continue;
      yield chunk;
      chunk = "";
    }
    yield chunk;
  }
  await writeFile(tablePath(folder, table.name), chunks(), PRIVATE_FILE);
  return { name: table.name, ...counted, checksum: toDigest(hash.digest("hex")) };
}

async function copyBlob(blobs: Blobs, blob: ReferencedBlob, folder: string): Promise<void> {
  try {
    const bytes = await blobs.read(blob.checksum, { start: 0, end: blob.size - 1 });
    await writeFile(blobPath(folder, blob.checksum), verified(bytes, blob), PRIVATE_FILE);
  } catch (error) {
    throw new CogError("backup-failed", `cannot copy the archive of ${blob.holder}`, {
      causes: [messageOf(error)],
      hint: "see that the folder has room and that `cog registry check` passes, then try again",
    });
  }
}
