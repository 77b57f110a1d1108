// Names what would stop a plain `verum build` of the release's users. It refuses nothing, since `cog build` copes with most of it.

import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { LIMITS } from "../../base/limits.ts";
import {
  archiveRefusals,
  isLoadedSource,
  loadedDependencies,
  manifestRefusals,
} from "../../archive/loader/index.ts";
import { isToolchainCog, nameKey } from "../../formats/names.ts";
import type { SelectedFile } from "../../project/packlist/index.ts";
import { excerpt, firstOf } from "../../base/text/index.ts";
import { isTable, type Table } from "../../base/toml/index.ts";
import type { Batch, Gate } from "../model.ts";
import { label } from "../refusal.ts";

export const compilerGate: Gate = (batch) => {
  const upcoming = new Map(
    batch.releases.map(({ cog: { manifest } }) => [nameKey(manifest.cog.name), manifest.cog.name]),
  );
  return async ({ cog, draft, packed }) => {
    if (packed === undefined) return [];
    const { manifest, files, size } = packed.archive;
    const faults = [
      ...manifestRefusals(manifest.document).map(({ text }) => text),
      ...(await misspeltNames(batch, upcoming, manifest.document)),
      ...archiveRefusals(files, size),
      ...(draft.files ?? [])
        .filter(isOtherEncoding)
        .map(({ path }) => `\`${excerpt(path)}\` is not UTF-8`),
    ];
    if (faults.length > 0) {
      const heading = `a plain \`verum build\` will fail in projects that use \`${label(cog)}\``;
      batch.context.reporter.warn([heading, ...firstOf(faults)].join("\n  "));
    }
    return [];
  };
};

/** The compiler compares names exactly, so case and `-` or `_` matter. */
async function misspeltNames(
  { context }: Batch,
  upcoming: ReadonlyMap<string, string>,
  document: Table,
): Promise<string[]> {
  const isForeign = (name: string): boolean => {
    const entry = isTable(document.dependencies) && document.dependencies[name];
    return isTable(entry) && "registry" in entry;
  };
  const faults: string[] = [];
  for (const { name } of loadedDependencies(document)) {
    if (isToolchainCog(name) || isForeign(name)) continue;
    const published =
      upcoming.get(nameKey(name)) ?? (await context.registry().index(name))?.name ?? name;
    if (published !== name)
      faults.push(`the dependency \`${name}\` is published as \`${published}\``);
  }
  return faults;
}

function isOtherEncoding({ path, source: { file } }: SelectedFile): boolean {
  return (
    isLoadedSource(path) &&
    statSync(file).size <= LIMITS.apiSourceBytes &&
    !isUtf8(readFileSync(file))
  );
}
