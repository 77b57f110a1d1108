import {
  type ManifestFile,
  parseVerificationLevel,
  type VerificationLevel,
} from "../formats/manifest/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import { excerpt, nearest } from "../base/text/index.ts";
import { TomlReader } from "../base/toml/index.ts";

/** A table of its own, since the compiler refuses an unknown key in a dependency. */
export const LEVELS_SECTION = "require-verification";

type Levels = ReadonlyMap<NameKey, VerificationLevel>;

/** Cached, since every member needs the root's levels, and reading them parses the whole manifest. */
const known = new WeakMap<ManifestFile, Levels>();

/** The least verification level that the manifest asks of each dependency in `[require-verification]`. */
export function readRequiredLevels(file: ManifestFile): Levels {
  const levels = known.get(file) ?? parseLevels(file);
  known.set(file, levels);
  return levels;
}

function parseLevels({ manifest, text, path }: ManifestFile): Levels {
  const table =
    LEVELS_SECTION in manifest.document
      ? TomlReader.parse({ text, file: path, code: "invalid-manifest" }).table(LEVELS_SECTION)
      : undefined;
  const levels = new Map<NameKey, VerificationLevel>();
  if (table === undefined) return levels;
  const declared = [...manifest.dependencies, ...(manifest.workspace?.dependencies ?? [])].map(
    ({ name }) => nameKey(name),
  );
  for (const name of table.keys()) {
    const [key, level] = [nameKey(name), table.requiredString(name)];
    if (levels.has(key))
      throw table.error(name, `\`${name}\` is listed twice`, "remove one of the two");
    if (!declared.includes(key)) {
      const meant = nearest(name, declared);
      throw table.error(
        name,
        `\`${excerpt(name)}\` has a required verification level, but is no dependency`,
        meant ? `did you mean \`${meant}\`?` : "remove the line",
      );
    }
    levels.set(
      key,
      table.at(name, () => parseVerificationLevel(level)),
    );
  }
  return levels;
}
