// The program of the client's API worker. Only `import()` may load it.

import { defineProgram } from "../../base/job-thread.ts";
import { describeRelease, type ReleaseFacts } from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import { type Api, type ApiChange, formatApi, parseApi } from "../index.ts";
import { pack, type PackedApi, unpack } from "./packed-api.ts";
import { apiOfArchive, apiOfFiles, type SourceFile } from "./read.ts";
import { breaksBetween } from "./rule.ts";

export interface ApiJson extends Pick<Api, "unread"> {
  /** From `formatApi`. */
  readonly json: Uint8Array;
}

export const PROGRAM = defineProgram(import.meta.url, { files, filesAsJson, archive, breaks });

function files(sources: readonly SourceFile[], features: readonly string[]): PackedApi {
  return pack(apiOfFiles(sources, features));
}

function filesAsJson(sources: readonly SourceFile[], features: readonly string[]): ApiJson {
  const api = apiOfFiles(sources, features);
  return { json: formatApi(api), unread: api.unread };
}

async function archive(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  checksum: Digest | undefined,
): Promise<{ name: string; facts: ReleaseFacts; api: PackedApi }> {
  const read = await apiOfArchive(input, checksum);
  const { name } = read.archive.manifest.cog;
  return { name, facts: describeRelease(read.archive), api: pack(read.api) };
}

function breaks(before: PackedApi, after: Uint8Array): ApiChange[] {
  return breaksBetween(unpack(before), parseApi(after));
}
