// What `api-jobs.ts` runs, and the program of its thread. It is only ever loaded by `import()`, so
// that the bundler gives it a file of its own and the thread does not load the whole server.

import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { parentPort, workerData } from "node:worker_threads";
import { createGunzip, createGzip } from "node:zlib";
import { type Api, type ApiChange, ApiParser, apiPieces } from "../../lib/api/index.ts";
import { apiOfArchive, breaksBetween } from "../../lib/compatibility/index.ts";
import { CogError } from "../../lib/errors/index.ts";

export const THREAD = { program: import.meta.url, name: "cog-api-job" } as const;

export type Job =
  | { readonly file: string }
  | { readonly before: Uint8Array; readonly after: Uint8Array };
export type Reply =
  | { readonly value: unknown }
  | { readonly refusal: Pick<CogError, "code" | "message" | "causes" | "hint"> };

export async function answer(job: Job): Promise<Reply> {
  try {
    return { value: await ("file" in job ? read(job.file) : compare(job.before, job.after)) };
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    const { code, message, causes, hint } = error;
    return { refusal: { code, message, causes, hint } };
  }
}

async function read(file: string): Promise<Uint8Array> {
  const { api } = await apiOfArchive(createReadStream(file));
  return buffer(Readable.from(apiPieces(api)).pipe(createGzip()));
}

async function compare(before: Uint8Array, after: Uint8Array): Promise<ApiChange[]> {
  const old = await expand(before);
  return breaksBetween(old, await expand(after, old));
}

async function expand(gzip: Uint8Array, like?: Api): Promise<Api> {
  const parser = new ApiParser(like);
  for await (const bytes of createGunzip().end(gzip) as AsyncIterable<Buffer>) parser.write(bytes);
  return parser.finish();
}

if (workerData === THREAD.name) {
  parentPort?.on("message", (job: Job) => {
    void answer(job).then((reply) => parentPort?.postMessage(reply, []));
  });
}
