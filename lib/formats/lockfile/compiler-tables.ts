// The compiler's half of the lock: `root`, `[[packages]]` and `[metadata]`, derived from `[[cog]]`.

import { isDeepStrictEqual } from "node:util";
import { type Manifest, PLACEHOLDER_REGISTRY } from "../manifest/index.ts";
import { digestHex } from "../signing/index.ts";
import { excerpt } from "../../base/text/index.ts";
import { isTable, type Table, tomlKey, tomlString, tomlValue } from "../../base/toml/index.ts";
import { COMPILER_FORMAT, type LockedCog, type LockOwner, type Pin } from "./model.ts";

export const HEADING =
  "\n# The Verum compiler reads the tables below, which cog derives from its own.\n";
const METADATA = '\n[metadata]\ncreated_at = 0\nupdated_at = 0\ncli_version = "cog"\n';

export const COMPILER_KEYS = ["root", "packages", "metadata"] as const;

/** The compiler resolves no alias and knows no setting, so the registry is the manifest's very string. */
export function ownerOf({ cog, document: { registry } }: Manifest): LockOwner {
  const index = isTable(registry) ? registry.index : undefined;
  // An address with a user or a query may hold a secret.
  const isUsable = typeof index === "string" && !/[@?]/.test(index);
  return { name: cog?.name ?? "", registry: isUsable ? index : PLACEHOLDER_REGISTRY };
}

/** A lock for the compiler alone. */
export function formatCompilerLock(cogs: readonly LockedCog[], owner: LockOwner): string {
  return `version = ${COMPILER_FORMAT}\n${formatCompilerKeys(owner, cogs.length === 0)}${formatCompilerTables(cogs, owner)}`;
}

/** The keys that must stand before the first table. */
export function formatCompilerKeys({ name }: LockOwner, isEmpty: boolean): string {
  return `root = ${tomlString(name)}\n${isEmpty ? "packages = []\n" : ""}`;
}

export function formatCompilerTables(cogs: readonly LockedCog[], { registry }: LockOwner): string {
  const versions = new Map(cogs.map(({ name, version }) => [name, tomlString(version)]));
  const packages = cogs.map((cog) => {
    const needs = cog.dependencies
      .filter((name) => versions.has(name))
      .map((name) => `${tomlKey(name)} = ${versions.get(name)}`);
    return `
[[packages]]
name = ${tomlString(cog.name)}
version = ${tomlString(cog.version)}
source = ${formatSource(cog, registry)}
checksum = "${cog.checksum ? digestHex(cog.checksum) : ""}"
dependencies = ${needs.length > 0 ? `{ ${[...new Set(needs)].join(", ")} }` : "{}"}
features = []
`;
  });
  return HEADING + packages.join("") + METADATA;
}

function formatSource({ origin, version, commit }: Pin, registry: string): string {
  switch (origin.kind) {
    case "registry":
      return `{ type = "registry", registry = ${tomlString(registry)}, version = ${tomlString(version)} }`;
    case "path":
      return tomlValue({ type: "path", path: origin.path });
    case "ipfs":
      return tomlValue({ type: "ipfs", hash: origin.cid });
    case "git": {
      const { url, reference } = origin;
      const named = reference.kind === "default" ? {} : { [reference.kind]: reference.name };
      return tomlValue({ type: "git", url, ...named, ...(commit && { rev: commit }) });
    }
  }
}

/** The lock's text with those tables blanked, so that damage to them does not hide the pins. */
export function withoutCompilerTables(text: string): string {
  let isInside = false;
  const lines = text.split("\n").map((line) => {
    if (line.startsWith("[")) isInside = /^\[\[?(?:packages|metadata)[\].]/.test(line);
    return isInside || /^(?:root|packages) =/.test(line) ? "" : line;
  });
  return lines.join("\n");
}

/** How the compiler's half of the document `found` departs from that of `wanted`, whatever its layout. */
export function compilerMismatches(found: Table, wanted: Table): string[] {
  const mismatches = ["version", "root"]
    .filter((key) => found[key] !== wanted[key])
    .map((key) => `\`${key}\` should be \`${String(wanted[key])}\``);
  if (!hasMetadata(found)) mismatches.push("`[metadata]` is missing or incomplete");
  if (!Array.isArray(found.packages)) return [...mismatches, "`[[packages]]` is missing"];
  const left = new Map(tablesOf(wanted.packages).map((table) => [table.name, table]));
  for (const entry of tablesOf(found.packages)) {
    const name = typeof entry.name === "string" ? excerpt(entry.name) : "";
    const expected = left.get(entry.name);
    left.delete(entry.name);
    const keys = Object.keys(expected ?? {}).filter(
      (key) => !isDeepStrictEqual(entry[key], expected?.[key]),
    );
    if (expected === undefined) mismatches.push(`\`[[packages]]\` has an extra \`${name}\``);
    else if (keys.length > 0)
      mismatches.push(`\`${name}\` differs in \`[[packages]]\`: ${keys.join(", ")}`);
  }
  for (const name of left.keys()) mismatches.push(`\`[[packages]]\` lacks \`${String(name)}\``);
  return mismatches;
}

function hasMetadata({ metadata }: Table): boolean {
  return (
    isTable(metadata) &&
    typeof metadata.created_at === "bigint" &&
    typeof metadata.updated_at === "bigint" &&
    typeof metadata.cli_version === "string"
  );
}

function tablesOf(list: unknown): Table[] {
  return (Array.isArray(list) ? list : []).map((item: unknown) => (isTable(item) ? item : {}));
}
