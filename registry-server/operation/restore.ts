import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { CogError, messageOf, systemCode } from "../../lib/base/errors/index.ts";
import type { Digest } from "../../lib/formats/signing/index.ts";
import { verified } from "../distribution/verified.ts";
import type { Archive, Row, Storage } from "../storage/index.ts";
import { blobPath, type Contents, parseRow, tablePath } from "./backup-format.ts";
import { readToEnd } from "./check.ts";

/** Archives first and rows in one transaction: a kill leaves an empty registry and some orphans. */
export async function restoreBackup(
  { metadata, blobs, uploads }: Storage,
  folder: string,
  contents: Contents,
): Promise<void> {
  const { maintenance } = metadata;
  if (!(await maintenance.isEmpty())) throw notEmpty();
  for (const table of contents.tables)
    await readToEnd(checkedFile(tablePath(folder, table.name), table));
  const added: Digest[] = [];
  try {
    for (const blob of contents.blobs) {
      const { checksum } = blob;
      if ((await blobs.size(checksum)) === undefined) added.push(checksum);
      const bytes = checkedFile(blobPath(folder, checksum), blob);
      await uploads.hold(bytes, (file) => blobs.put(checksum, file));
    }
    const tables = contents.tables.map(({ name }) => ({
      name,
      rows: rowsIn(tablePath(folder, name)),
    }));
    if (!(await maintenance.load({ schema: contents.schema, tables }))) throw notEmpty();
  } catch (error) {
    // Rows that are there now, from another restore or a commit whose reply was lost, may need the blobs.
    if (await maintenance.isEmpty()) for (const checksum of added) await blobs.remove(checksum);
    throw error;
  }
}

async function* checkedFile(path: string, expected: Archive): AsyncIterable<Uint8Array> {
  try {
    yield* verified(createReadStream(path), expected);
  } catch (error) {
    const cause = systemCode(error) ? messageOf(error) : "its hash is not the one in backup.json";
    throw new CogError("invalid-backup", `${path} is missing or damaged`, {
      causes: [cause],
      hint: "nothing was restored; use another copy of the backup",
    });
  }
}

async function* rowsIn(path: string): AsyncIterable<Row> {
  // JSON leaves U+2028 and U+2029 bare, and newer versions of `readline` end a line at them.
  const input = createReadStream(path, "latin1");
  for await (const line of createInterface({ input }))
    yield parseRow(Buffer.from(line, "latin1").toString());
}

function notEmpty(): CogError {
  return new CogError("registry-not-empty", "a backup can only be restored to an empty registry", {
    hint: "name a new data folder or an empty database",
  });
}
