// What `api-jobs.ts` runs, and the program of its thread. It is only ever loaded by `import()`, so
// that the bundler gives it a file of its own and the thread does not load the whole server.

import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { createGunzip, createGzip } from "node:zlib";
import {
  type Api,
  type ApiChange,
  ApiParser,
  apiPieces,
  READER,
} from "../../lib/public-api/index.ts";
import { apiOfArchive, breaksBetween } from "../../lib/public-api/compatibility/index.ts";
import { CogError } from "../../lib/base/errors/index.ts";
import { defineProgram } from "../../lib/base/job-thread.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { type ApiRows, changeRows, itemRows } from "./api-rows.ts";
import { inspect } from "./inspection.ts";

export const PROGRAM = defineProgram(import.meta.url, { inspect, read, compare, rows });

async function read(file: string): Promise<Uint8Array> {
  const { api } = await apiOfArchive(createReadStream(file));
  return buffer(Readable.from(apiPieces(api)).pipe(createGzip()));
}

async function compare(before: Uint8Array, after: Uint8Array): Promise<ApiChange[]> {
  return breaksBetween(await expand(before), await expand(after));
}

async function rows(after: Uint8Array, before?: Uint8Array): Promise<ApiRows | null> {
  if (!(await isShown(after)) || (before && !(await isShown(before)))) return null;
  const api = await expand(after);
  return before ? changeRows(await expand(before), api) : itemRows(api);
}

async function isShown(gzip: Uint8Array): Promise<boolean> {
  let size = 0;
  for await (const { length } of piecesOf(gzip))
    if ((size += length) > LIMITS.shownApiBytes) return false;
  return true;
}

async function expand(gzip: Uint8Array): Promise<Api> {
  const parser = new ApiParser();
  for await (const bytes of piecesOf(gzip)) parser.write(bytes);
  const api = parser.finish();
  if (api.reader === READER) return api;
  throw new CogError("unsupported-api-format", "another version of cog has read this API");
}

function piecesOf(gzip: Uint8Array): AsyncIterable<Buffer> {
  return createGunzip().end(gzip);
}
