// Verifying a large cog, and reading, comparing or listing its API, takes seconds, so that happens on
// a worker. APIs travel compressed.

import { stat } from "node:fs/promises";
import { JobThread } from "../../lib/base/job-thread.ts";
import { API_HEAP } from "../../lib/public-api/compatibility/index.ts";
import type { ApiChange } from "../../lib/public-api/index.ts";
import type { ApiRows } from "./api-rows.ts";
import type { Inspection } from "./inspection.ts";

/** Below these, the work takes less time than a thread takes to start. */
const SMALL_SOURCES = 32 * 1024;
const SMALL_APIS = 4 * 1024;
/** Unpacking more than this would leave the main thread with tens of megabytes to collect. */
const SMALL_ARCHIVE = 4 * 1024 * 1024;

const thread = new JobThread({ ...API_HEAP, load: () => import("./api-work.ts") });

export async function inspectUpload(file: string, signal: AbortSignal): Promise<Inspection> {
  const inline = (await stat(file)).size <= SMALL_ARCHIVE;
  return thread.run("inspect", [file], { inline, signal });
}

/** Gzip of `formatApi`, for the archive in `file`. */
export function readApi(
  file: string,
  signal?: AbortSignal,
  known?: Inspection,
): Promise<Uint8Array> {
  const inline =
    known !== undefined && known.sourceBytes <= SMALL_SOURCES && known.facts.size <= SMALL_ARCHIVE;
  return thread.run("read", [file], { inline, signal });
}

export function findBreaks(
  before: Uint8Array,
  after: Uint8Array,
  signal: AbortSignal,
): Promise<ApiChange[]> {
  return thread.run("compare", [before, after], { inline: areSmall(before, after), signal });
}

/** The items of a stored API or, given an earlier one, the changes since that. Null past the limit. */
export function readRows(after: Uint8Array, before?: Uint8Array): Promise<ApiRows | null> {
  return thread.run("rows", [after, before], { inline: areSmall(after, before) });
}

function areSmall(api: Uint8Array, other: Uint8Array | undefined): boolean {
  return api.length + (other?.length ?? 0) <= SMALL_APIS;
}
