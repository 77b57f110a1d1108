import {
  type ManifestFile,
  parseVerificationLevel,
  readerOf,
  type VerificationLevel,
} from "../formats/manifest/index.ts";
import { type NameKey, nameKey } from "../formats/names.ts";
import { excerpt, nearest } from "../base/text/index.ts";

/** A table of its own, since the compiler refuses an unknown key in a dependency. */
export const LEVELS_SECTION = "require-verification";

type Levels = ReadonlyMap<NameKey, VerificationLevel>;

/** The least verification level that the manifest asks of each dependency in `[require-verification]`. */
export function readRequiredLevels(file: ManifestFile): Levels {
  const { manifest } = file;
  const table = readerOf(file).table(LEVELS_SECTION);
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
