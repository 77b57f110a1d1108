import { nameKey } from "../names.ts";
import { formatOrigin } from "../origin.ts";
import { compareText } from "../../base/text/index.ts";
import { tomlString } from "../../base/toml/index.ts";
import { formatCompilerKeys, formatCompilerTables } from "./compiler-tables.ts";
import {
  COMPILER_FORMAT,
  FORMAT_KEY,
  LOCK_FORMAT,
  type LockedCog,
  type LockedLogKeys,
  type LockOwner,
  LOG_KEYS_TABLE,
  type Pin,
} from "./model.ts";

export function formatHeader(
  owner: LockOwner,
  hasLogKeys: boolean,
  isEmpty: boolean = false,
): string {
  return `# Written by cog. Commit this file, and change it with cog's commands.
version = ${COMPILER_FORMAT}
${FORMAT_KEY} = ${hasLogKeys ? LOCK_FORMAT.newest : LOCK_FORMAT.withoutLogKeys}
${formatCompilerKeys(owner, isEmpty)}`;
}

export function formatSource({ origin, commit }: Pin): string {
  return formatOrigin(origin) + (commit === undefined ? "" : `#${commit}`);
}

export function formatLock(
  cogs: readonly LockedCog[],
  owner: LockOwner,
  logKeys: LockedLogKeys = new Map(),
): string {
  const sorted = cogs.toSorted((left, right) =>
    compareText(nameKey(left.name), nameKey(right.name)),
  );
  const keys = formatLogKeys(sorted, logKeys);
  const header = formatHeader(owner, keys.length > 0, sorted.length === 0);
  const own = [header, ...sorted.map(formatCog), ...keys];
  return own.join("\n") + formatCompilerTables(sorted, owner);
}

/** The registries that the cogs come from, sorted. */
export function registriesOf(cogs: readonly Pin[]): string[] {
  const urls = cogs.flatMap(({ origin }) => (origin.kind === "registry" ? origin.url : []));
  return [...new Set(urls)].sort(compareText);
}

function formatLogKeys(cogs: readonly Pin[], keys: LockedLogKeys): string[] {
  const lines = registriesOf(cogs).flatMap((url) => {
    const key = keys.get(url);
    return key ? `${tomlString(url)} = ${tomlString(key)}\n` : [];
  });
  return lines.length > 0 ? [`[${LOG_KEYS_TABLE}]\n${lines.join("")}`] : [];
}

function formatCog(cog: LockedCog): string {
  const fields = {
    name: cog.name,
    version: cog.version,
    source: formatSource(cog),
    checksum: cog.checksum,
    content: cog.content,
    signer: cog.signer,
    publisher: cog.publisher,
    identity: cog.identity,
    "history-root": cog.history?.root,
    "history-head": cog.history && `${cog.history.seq}:${cog.history.head}`,
    "accepted-root": cog.accepted?.root,
    "accepted-head": cog.accepted && `${cog.accepted.seq}:${cog.accepted.head}`,
  };
  let text = "[[cog]]\n";
  for (const [key, value] of Object.entries(fields)) {
    if (value !== undefined) text += `${key} = ${tomlString(value)}\n`;
  }
  if (cog.dependencies.length === 0) return text;
  // One name a line keeps diffs and merges small.
  return `${text}dependencies = [\n${cog.dependencies.map((name) => `  ${tomlString(name)},\n`).join("")}]\n`;
}
