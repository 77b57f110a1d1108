import { TomlReader } from "../../base/toml/index.ts";
import type { ManifestFile } from "../../formats/manifest/index.ts";
import { checkName } from "../../formats/names.ts";
import { readTerm, type Term } from "../../formats/spdx.ts";

export interface Policy {
  /** `undefined` if there is no allow-list. An empty one allows nothing. */
  readonly allow: readonly Term[] | undefined;
  /** The names of cogs that pass whatever their licence is. */
  readonly exceptions: readonly string[];
}

/** `[licenses]` of the root manifest, which allows `more` too. */
export function readPolicy({ text, path }: ManifestFile, more?: readonly Term[]): Policy {
  const section = TomlReader.parse({ text, file: path, code: "invalid-manifest" }).table(
    "licenses",
  );
  section?.allowOnly(["allow", "exceptions"]);
  const read = <Item>(key: string, check: (item: string) => Item): Item[] | undefined =>
    section?.strings(key)?.map((item) => section.at(key, () => check(item)));
  const listed = read("allow", readTerm);
  return {
    allow: more ? [...(listed ?? []), ...more] : listed,
    exceptions: read("exceptions", checkName) ?? [],
  };
}
