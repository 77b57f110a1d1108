// A backup is a folder: `tables/NAME.jsonl`, `blobs/HEX`, and `backup.json`, which is written last.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { CogError } from "../../lib/base/errors/index.ts";
import { ifExists } from "../../lib/base/files/index.ts";
import { DigestSchema } from "../../lib/formats/protocol/index.ts";
import { type Digest, digestHex } from "../../lib/formats/signing/index.ts";
import type { Row } from "../storage/index.ts";

export const BACKUP_FORMAT = 1;

const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const Identifier = v.pipe(v.string(), v.regex(/^[a-z][a-z0-9_]*$/));
const file = { checksum: DigestSchema, size: Count };

const ContentsSchema = v.object({
  format: v.literal(BACKUP_FORMAT),
  schema: v.pipe(Count, v.minValue(1)),
  created: v.string(),
  tables: v.array(v.object({ name: Identifier, rows: Count, ...file })),
  blobs: v.array(v.object(file)),
});
export type Contents = v.InferOutput<typeof ContentsSchema>;

const Bytes = v.pipe(
  v.object({ base64: v.string() }),
  v.transform(({ base64 }) => Buffer.from(base64, "base64")),
);
const RowSchema = v.record(Identifier, v.union([v.string(), v.number(), v.null(), Bytes]));

export function contentsPath(folder: string): string {
  return join(folder, "backup.json");
}

export function tablePath(folder: string, name: string): string {
  return join(folder, "tables", `${name}.jsonl`);
}

export function blobPath(folder: string, checksum: Digest): string {
  return join(folder, "blobs", digestHex(checksum));
}

export function readContents(folder: string): Contents {
  const path = contentsPath(folder);
  const text = ifExists(() => readFileSync(path, "utf8"));
  if (text === undefined) {
    throw new CogError("invalid-backup", `${folder} is not a complete backup`, {
      causes: ["it has no backup.json, which a backup writes last"],
      hint: "name a folder that `cog registry backup` finished",
    });
  }
  const contents = v.safeParse(v.pipe(v.string(), v.parseJson(), ContentsSchema), text);
  if (contents.success) return contents.output;
  throw new CogError("invalid-backup", `${path} is damaged, or from a newer cog`, {
    hint: "use another backup, or upgrade cog",
  });
}

export function formatRow(row: Row): string {
  const fields = Object.entries(row).map(([column, value]) => [
    column,
    value instanceof Uint8Array ? { base64: Buffer.from(value).toString("base64") } : value,
  ]);
  return `${JSON.stringify(Object.fromEntries(fields))}\n`;
}

export function parseRow(line: string): Row {
  return v.parse(RowSchema, JSON.parse(line));
}
