import type { ManifestFile } from "../../formats/manifest/index.ts";
import { excerpt, parseTime } from "../../base/text/index.ts";
import { TomlReader } from "../../base/toml/index.ts";

const DAY_MS = 24 * 60 * 60 * 1000;
const HAS_TIME = /[T ]\d/i;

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
  const hint = "write it as in `expires = 2027-03-31`";
  if (!expires) {
    const key = entry.has("expires") ? "expires" : undefined;
    throw entry.error(key, "an ignore needs the date on which it `expires`", hint);
  }
  const time = parseTime(expires);
  if (time === undefined) {
    const problem = `an ignore needs the date on which it \`expires\`, and \`${excerpt(expires)}\` is not a valid date`;
    throw entry.error("expires", problem, hint);
  }
  // A date alone lasts to its end.
  const end = HAS_TIME.test(expires) ? time : time + DAY_MS;
  return { id, reason, expires, hasExpired: end <= Date.now() };
}
