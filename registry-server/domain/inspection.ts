// Verifies an upload, and keeps of its many files only what publishing needs to know.

import { createReadStream } from "node:fs";
import { isApiSource } from "../../lib/public-api/index.ts";
import { missingProofs, verifyArchive } from "../../lib/archive/index.ts";
import { type PlainError, toPlainError } from "../../lib/base/job-thread.ts";
import { describeRelease, type ReleaseFacts } from "../../lib/formats/protocol/index.ts";
import type { ReleaseDocs } from "../storage/index.ts";
import { docsOf, readmeSink } from "./docs.ts";

export interface Inspection {
  readonly manifestText: string;
  readonly facts: ReleaseFacts;
  readonly docs: ReleaseDocs;
  readonly unproven: PlainError | undefined;
  /** The size of the files that its API is read from. */
  readonly sourceBytes: number;
}

export async function inspect(file: string): Promise<Inspection> {
  const readmes = readmeSink();
  const archive = await verifyArchive(createReadStream(file), { sink: readmes });
  const { manifest, manifestText, files } = archive;
  const unproven = missingProofs(manifest.cog, files);
  return {
    manifestText,
    facts: describeRelease(archive),
    docs: docsOf(files, readmes),
    unproven: unproven && toPlainError(unproven),
    sourceBytes: files.reduce((total, { path, size }) => total + (isApiSource(path) ? size : 0), 0),
  };
}
