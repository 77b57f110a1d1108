// A stored API may come from an older reader. In that case the archive is read again.

import { CogError } from "../../lib/base/errors/index.ts";
import type { Release } from "../../lib/formats/protocol/index.ts";
import type { Storage } from "../storage/index.ts";
import { readApi } from "./api-jobs.ts";

/** `undefined` if `job` met an API of another format or reader. */
export async function unlessOutdated<T>(job: Promise<T>): Promise<T | undefined> {
  try {
    return await job;
  } catch (error) {
    if (error instanceof CogError && error.code === "unsupported-api-format") return undefined;
    throw error;
  }
}

export async function apiFromSources(
  { blobs, uploads }: Storage,
  { checksum, size }: Release,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  return uploads.hold(await blobs.read(checksum, { start: 0, end: size - 1 }), (file) =>
    readApi(file, signal),
  );
}
