import { nameKey } from "../names/index.ts";
import { formatOrigin } from "../origin/index.ts";
import { compareText } from "../text/index.ts";
import { tomlString } from "../toml/index.ts";
import { LOCK_FORMAT, type LockedCog, type Pin } from "./model.ts";

export function formatSource({ origin, commit }: Pin): string {
  return formatOrigin(origin) + (commit === undefined ? "" : `#${commit}`);
}

export function formatLock(cogs: readonly LockedCog[]): string {
  const sorted = cogs.toSorted((left, right) =>
    compareText(nameKey(left.name), nameKey(right.name)),
  );
  const header = `# Written by cog. Commit this file, and change it with cog's commands.\nversion = ${LOCK_FORMAT}\n`;
  return [header, ...sorted.map(formatCog)].join("\n");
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
