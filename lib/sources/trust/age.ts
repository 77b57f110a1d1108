import { type NameKey, nameKey } from "../../formats/names.ts";
import { describeDuration, type Duration } from "../../base/text/index.ts";
import { isTable, type TomlReader } from "../../base/toml/index.ts";

const AGE_KEY = "minimum-release-age";
const EXCLUDE_KEY = "minimum-release-age-exclude";
const spellings = (key: string): string[] => [key, key.replaceAll("-", "_")];
export const AGE_KEYS: readonly string[] = [AGE_KEY, EXCLUDE_KEY].flatMap(spellings);

const SECTIONS = ["install", "trust", "cog", "package", "workspace", "registry"];

interface Wait extends Duration {
  readonly exempt: ReadonlySet<NameKey>;
}

/** `minimum-release-age`. Each file's setting holds by itself, so a manifest cannot relax the user's. */
export class ReleaseAge {
  readonly #waits: readonly Wait[];
  readonly #now = Date.now();

  constructor(files: readonly TomlReader[]) {
    // A safeguard that stands in a neighbouring section is honoured rather than ignored.
    const tables = files.flatMap((file) => [
      file,
      ...SECTIONS.flatMap((key) => (isTable(file.values[key]) && file.table(key)) || []),
    ]);
    for (const file of files) file.table("install")?.allowOnly(AGE_KEYS);
    this.#waits = tables.flatMap((table) =>
      spellings(AGE_KEY).flatMap((key) => readWait(table, key)),
    );
  }

  /** Each wait as the user wrote it. */
  get written(): string[] {
    return this.#waits.map(({ text }) => text);
  }

  /** Why a release of `name` from `time` must wait, to follow its name. */
  tooFresh(name: string, time: string): string | undefined {
    if (this.#waits.length === 0) return undefined;
    const age = Math.max(0, this.#now - Date.parse(time));
    const wait = this.#waits.find(({ ms, exempt }) => !(age >= ms) && !exempt.has(nameKey(name)));
    return wait && `is only ${describeDuration(age)} old, and \`${AGE_KEY}\` is ${wait.text}`;
  }
}

function readWait(table: TomlReader, key: string): Wait | [] {
  const duration = table.duration(key);
  if (duration === undefined) return [];
  const exempt = spellings(EXCLUDE_KEY).flatMap((list) => table.strings(list) ?? []);
  return { ...duration, exempt: new Set(exempt.map(nameKey)) };
}
