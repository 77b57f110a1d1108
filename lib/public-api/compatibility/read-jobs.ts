// The program of the client's API worker. Only `import()` may load it.

import { defineProgram } from "../../base/job-thread.ts";
import { describeRelease, type ReleaseFacts } from "../../formats/protocol/index.ts";
import type { Digest } from "../../formats/signing/index.ts";
import { type Api, type Packed, PackedList } from "../index.ts";
import { apiOfArchive, apiOfFiles, type SourceFile } from "./read.ts";

export type PackedApi = Omit<Api, "items"> & { readonly items: Packed };

export const PROGRAM = defineProgram(import.meta.url, { files, archive });

function files(sources: readonly SourceFile[], features: readonly string[]): PackedApi {
  return pack(apiOfFiles(sources, features));
}

async function archive(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  checksum: Digest | undefined,
): Promise<{ name: string; facts: ReleaseFacts; api: PackedApi }> {
  const read = await apiOfArchive(input, checksum);
  const { name } = read.archive.manifest.cog;
  return { name, facts: describeRelease(read.archive), api: pack(read.api) };
}

function pack(api: Api): PackedApi {
  return { ...api, items: PackedList.of(api.items).packed };
}
