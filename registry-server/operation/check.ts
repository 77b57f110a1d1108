import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { CogError, messageOf } from "../../lib/base/errors/index.ts";
import { replayHistory } from "../../lib/formats/history/index.ts";
import { verified } from "../distribution/verified.ts";
import { logMirroredAdvisories } from "../domain/advisories.ts";
import { type Archive, asOutage, type Blobs, type Storage } from "../storage/index.ts";
import { findLogDamage } from "../transparency/index.ts";

export interface Checked {
  readonly archives: number;
  readonly histories: number;
  /** The size of the transparency log. */
  readonly leaves: number;
  readonly problems: readonly { readonly subject: string; readonly problem: string }[];
}

export async function checkStorage({ metadata, blobs }: Storage): Promise<Checked> {
  const { maintenance } = metadata;
  const problems = [];
  const needed = await maintenance.referencedBlobs();
  for (const blob of needed) {
    const problem = await faultOf(() => checkBlob(blobs, blob));
    // A release that was taken down meanwhile is expected to have no archive.
    if (problem && (await maintenance.referencedBlobs(blob.checksum)).length > 0)
      problems.push({ subject: blob.holder, problem });
  }
  const subjects = await maintenance.historySubjects();
  for (const subject of subjects) {
    const problem = await faultOf(async () =>
      replayHistory(subject, await metadata.history(subject)),
    );
    if (problem) problems.push({ subject, problem });
  }
  const { size } = await metadata.log.head();
  const damage = await findLogDamage(metadata.log, size);
  if (damage) problems.push({ subject: "log", problem: damage });
  await logMirroredAdvisories(metadata);
  for (const subject of await metadata.log.unlogged())
    problems.push({
      subject,
      problem: "it was changed without a leaf in the log, so clients refuse it",
    });
  return { archives: needed.length, histories: subjects.length, leaves: size, problems };
}

export function readToEnd(bytes: AsyncIterable<Uint8Array>): Promise<void> {
  return finished(Readable.from(bytes).resume());
}

async function checkBlob(blobs: Blobs, archive: Archive): Promise<void> {
  const { checksum, size } = archive;
  const found = await blobs.size(checksum);
  if (found !== size) {
    const state = found === undefined ? "is missing" : `has ${found} bytes, not ${size}`;
    throw new CogError("damaged-data", `the archive ${checksum} ${state}`);
  }
  await readToEnd(verified(await blobs.read(checksum, { start: 0, end: size - 1 }), archive));
}

/** An outage says nothing about the data, so it ends the check. */
async function faultOf(inspect: () => Promise<unknown>): Promise<string | undefined> {
  try {
    await inspect();
    return undefined;
  } catch (error) {
    if (asOutage(error)) throw error;
    return [messageOf(error), ...(error instanceof CogError ? error.causes : [])].join(": ");
  }
}
