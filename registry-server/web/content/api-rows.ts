// A stored API, or the changes between two, as rows for a page. A large one takes long enough to
// hold up installs, so it is read on a thread, which loads this very module.

import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { gunzipSync } from "node:zlib";
import {
  type Api,
  type ApiChange,
  type ApiItem,
  diffApi,
  parseApi,
} from "../../../lib/api/index.ts";
import { systemCode } from "../../../lib/errors/index.ts";
import { LIMITS } from "../../../lib/limits/index.ts";
import { excerpt } from "../../../lib/text/index.ts";

const THREAD = "cog-api-rows";
const SMALL_BYTES = 4 * 1024;
const SIGNATURE_LENGTH = 2000;
const PATH_LENGTH = 300;

/** An item has `after` alone. A change has one side or both. */
export interface ApiRow {
  readonly path: string;
  /** An item's kind, or how it changed. */
  readonly kind: string;
  readonly before?: string | undefined;
  readonly after?: string | undefined;
  readonly owner?: string | undefined;
  readonly breaking?: boolean;
}

/** Null if an API is past the limit. */
export type ApiRows = readonly ApiRow[] | null;

interface Job {
  readonly before?: Uint8Array | undefined;
  readonly after: Uint8Array;
}

export async function readRows(job: Job): Promise<ApiRows> {
  if ((job.before?.length ?? 0) + job.after.length <= SMALL_BYTES) return rowsOf(job);
  const worker = new Worker(new URL(import.meta.url), { workerData: THREAD });
  worker.postMessage(job, []);
  try {
    return ((await once(worker, "message")) as [ApiRows])[0];
  } finally {
    await worker.terminate();
  }
}

function rowsOf({ before, after }: Job): ApiRows {
  try {
    if (before === undefined) return itemRows(expand(after));
    const changes = diffApi(expand(before), expand(after));
    return changes.sort((a, b) => Number(b.breaking) - Number(a.breaking)).map(changeRow);
  } catch (error) {
    if (systemCode(error) === "ERR_BUFFER_TOO_LARGE") return null;
    throw error;
  }
}

function expand(stored: Uint8Array): Api {
  return parseApi(gunzipSync(stored, { maxOutputLength: LIMITS.shownApiBytes }));
}

/** What could not be read comes first, since the list is incomplete there. */
function itemRows({ items, unread }: Api): ApiRow[] {
  const gaps = unread.map(({ file, line, problem }) => ({
    path: `${file}:${line}`,
    kind: "not read",
    after: cut(problem),
  }));
  return [...gaps, ...items.map(itemRow)];
}

function itemRow({ path, kind, signature, owner, cfg = [] }: ApiItem): ApiRow {
  const after = cut([...cfg.map((condition) => `@cfg(${condition})`), signature].join(" "));
  return {
    path: excerpt(path, PATH_LENGTH),
    kind,
    after,
    owner: owner && excerpt(owner, PATH_LENGTH),
  };
}

function changeRow({ path, change, breaking, before, after }: ApiChange): ApiRow {
  return {
    path: excerpt(path, PATH_LENGTH),
    kind: change,
    breaking,
    before: cut(before),
    after: cut(after),
  };
}

function cut(signature: string | undefined): string | undefined {
  return signature && excerpt(signature, SIGNATURE_LENGTH);
}

if (workerData === THREAD)
  parentPort?.once("message", (job: Job) => parentPort?.postMessage(rowsOf(job), []));
