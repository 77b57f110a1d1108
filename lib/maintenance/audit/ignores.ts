import type { ManifestFile } from "../../formats/manifest/index.ts";
import { TomlReader } from "../../base/toml/index.ts";

const DAY_MS = 24 * 60 * 60 * 1000;
const DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/;

export interface Ignore {
  /** An advisory's id or alias. */
  readonly id: string;
  readonly reason: string;
  readonly expires: string;
  readonly hasExpired: boolean;
}

/** `[audit] ignore` of the root manifest. */
export function readIgnores({ text, path }: ManifestFile): Ignore[] {
  const section = TomlReader.parse({ text, file: path, code: "invalid-manifest" }).table("audit");
  section?.allowOnly(["ignore"]);
  return section?.tables("ignore")?.map(readIgnore) ?? [];
}

function readIgnore(entry: TomlReader): Ignore {
  entry.allowOnly(["id", "reason", "expires"]);
  const id = entry.requiredString("id").trim();
  const reason = entry.requiredString("reason").trim();
  if (reason === "") throw entry.error("reason", "an ignore needs a reason");
  const value = entry.values.expires;
  // The TOML library's dates print as they were written: a date alone stays a date.
  const expires = value instanceof Date ? value.toISOString() : typeof value === "string" && value;
  const end = expires ? endOf(expires) : Number.NaN;
  if (!expires || Number.isNaN(end)) {
    throw entry.error(
      entry.has("expires") ? "expires" : undefined,
      "an ignore needs the date on which it `expires`",
      "write it as in `expires = 2027-03-31`",
    );
  }
  return { id, reason, expires, hasExpired: end <= Date.now() };
}

/** A date lasts to its end. Without an offset it is UTC, so that every machine agrees. */
function endOf(expires: string): number {
  const [, day = "", time, offset = "Z"] = DATE.exec(expires) ?? [];
  const start = Date.parse(day);
  if (Number.isNaN(start) || !new Date(start).toISOString().startsWith(day)) return Number.NaN;
  return time === undefined ? start + DAY_MS : Date.parse(day + time + offset);
}
