// The locks that the `verum` command writes: `[[packages]]` as version 1, `[[package]]` as version 3.

import type { GitReference } from "../manifest/index.ts";
import { isToolchainCog } from "../names/index.ts";
import type { Origin } from "../origin/index.ts";
import { isVersion } from "../resolver/index.ts";
import { isDigest } from "../signing/index.ts";
import { isTable, type TomlReader } from "../toml/index.ts";
import type { LockedCog, Pin } from "./model.ts";
import { newerFormat, readIdentity, readSource } from "./parse.ts";

const NEWEST_FORMAT = 3;

// The command writes one of these whatever the project uses, so they say nothing of a cog's origin.
const BUILT_IN_HOSTS = ["vcogs.io", "cogs.verum-lang.org", "packages.verum.lang"];

export function readVerumLock(root: TomlReader, registry: string): LockedCog[] {
  const format = root.integer("version") ?? 1;
  if (format > NEWEST_FORMAT) throw newerFormat(root, format);
  // It sometimes records a requirement in place of a version, which pins nothing.
  const tables = (root.tables("packages") ?? root.tables("package") ?? []).filter(
    (table) =>
      isVersion(table.requiredString("version")) && !isToolchainCog(table.requiredString("name")),
  );
  return tables.map((table) => {
    const tagged = isTable(table.values.source) ? table.table("source") : undefined;
    const source = tagged ? { origin: readTaggedSource(tagged) } : readSource(table);
    return {
      ...readIdentity(table),
      ...source,
      ...registryPin(table, source.origin, registry),
      dependencies: [],
    };
  });
}

function readTaggedSource(source: TomlReader): Origin {
  const kind = source.requiredString("type");
  if (kind === "registry")
    return { kind, url: (source.string("registry") ?? "").replace(/\/$/, "") };
  if (kind === "path") return { kind, path: source.requiredString("path") };
  if (kind === "ipfs") return { kind, cid: source.requiredString("hash") };
  if (kind !== "git")
    throw source.error("type", "a source's type is `registry`, `git`, `path` or `ipfs`");
  const named = (["rev", "tag", "branch"] as const).find((key) => source.has(key));
  const reference: GitReference = named
    ? { kind: named, name: source.requiredString(named) }
    : { kind: "default" };
  return { kind, url: source.requiredString("url"), reference };
}

/** A checksum carries over where it is SHA-256, and of an archive in a registry that the lock really names. */
function registryPin(table: TomlReader, origin: Origin, inForce: string): Partial<Pin> {
  if (origin.kind !== "registry") return {};
  const isNamed =
    /^https?:/.test(origin.url) &&
    URL.canParse(origin.url) &&
    !BUILT_IN_HOSTS.includes(new URL(origin.url).host);
  if (!isNamed) return { origin: { kind: "registry", url: inForce } };
  const text = (table.string("checksum") ?? table.string("integrity") ?? "").toLowerCase();
  const checksum = text.includes(":") ? text : `sha256:${text}`;
  return isDigest(checksum) ? { checksum } : {};
}
