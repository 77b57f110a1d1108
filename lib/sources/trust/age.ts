import { type NameKey, nameKey } from "../../formats/names.ts";
import { count } from "../../base/text/index.ts";
import { isTable, type TomlReader } from "../../base/toml/index.ts";

const AGE_KEY = "minimum-release-age";
const EXCLUDE_KEY = "minimum-release-age-exclude";
const spellings = (key: string): string[] => [key, key.replaceAll("-", "_")];
export const AGE_KEYS: readonly string[] = [AGE_KEY, EXCLUDE_KEY].flatMap(spellings);

const SECTIONS = ["install", "trust", "cog", "package", "workspace", "registry"];
const UNITS = [
  ["second", 1000],
  ["minute", 60_000],
  ["hour", 3_600_000],
  ["day", 86_400_000],
  ["week", 604_800_000],
] as const;

interface Wait {
  readonly text: string;
  readonly ms: number;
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
      spellings(AGE_KEY).flatMap((key) => (table.has(key) ? readWait(table, key) : [])),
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
    return wait && `is only ${describeAge(age)} old, and \`${AGE_KEY}\` is ${wait.text}`;
  }
}

function readWait(table: TomlReader, key: string): Wait {
  const value = table.values[key];
  const text = value === 0n ? "0s" : typeof value === "string" ? value.trim() : "";
  const [, amount, unit = "?"] = /^(\d+(?:\.\d+)?) ?([a-z]+?)s?$/i.exec(text) ?? [];
  const ms = UNITS.find(([word]) => word.startsWith(unit.toLowerCase()) && !/ms$/i.test(text))?.[1];
  // Other tools count a bare number in seconds, minutes or days, so none is assumed.
  if (ms === undefined)
    throw table.error(
      key,
      `\`${key}\` needs a number and a unit`,
      'for example "3d", "12h" or "2 weeks"',
    );
  const exempt = spellings(EXCLUDE_KEY).flatMap((list) => table.strings(list) ?? []);
  return { text, ms: Number(amount) * ms, exempt: new Set(exempt.map(nameKey)) };
}

function describeAge(ms: number): string {
  const [word, size] = UNITS.findLast(([, length]) => length <= ms) ?? UNITS[0];
  return count(Math.floor(ms / size), word);
}
