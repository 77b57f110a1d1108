// The locks that the `verum` command writes: `[[packages]]` as version 1, `[[package]]` as version 3.

import { type GitReference, PLACEHOLDER_REGISTRY } from "../manifest/index.ts";
import { isToolchainCog } from "../names.ts";
import type { Origin } from "../origin.ts";
import { isVersion } from "../../resolver/index.ts";
import { isDigest } from "../signing/index.ts";
import { isTable, type TomlReader } from "../../base/toml/index.ts";
import type { LockedCog, Pin } from "./model.ts";
import { readIdentity, readSource, refuseNewer } from "./parse.ts";

const NEWEST_FORMAT = 3;

// The command has written these whatever the project used, so they say nothing of a cog's origin.
const BUILT_IN_HOSTS = ["vcogs.io", "cogs.verum-lang.org"];

export function readVerumLock(root: TomlReader, registry: string): LockedCog[] {
  refuseNewer(root, "version", NEWEST_FORMAT);
  // It sometimes records a requirement in place of a version, which pins nothing.
  const tables = (root.tables("packages") ?? root.tables("package") ?? []).filter(
    (table) =>
      isVersion(table.requiredString("version")) && !isToolchainCog(table.requiredString("name")),
  );
  return tables.map((table) => {
    const tagged = isTable(table.values.source) ? table.table("source") : undefined;
    const source = tagged ? readTaggedSource(tagged) : readSource(table);
    return {
      ...readIdentity(table),
      ...source,
      ...registryPin(table, source.origin, registry),
      dependencies: [],
    };
  });
}

function readTaggedSource(source: TomlReader): Pick<Pin, "origin" | "commit"> {
  const kind = source.requiredString("type");
  if (kind === "registry")
    return { origin: { kind, url: (source.string("registry") ?? "").replace(/\/$/, "") } };
  if (kind === "path") return { origin: { kind, path: source.requiredString("path") } };
  if (kind === "ipfs") return { origin: { kind, cid: source.requiredString("hash") } };
  if (kind !== "git")
    throw source.error("type", "a source's type is `registry`, `git`, `path` or `ipfs`");
  const commit = /^[0-9a-f]{40}$/.exec(source.string("rev") ?? "")?.[0];
  const keys = commit ? (["tag", "branch"] as const) : (["rev", "tag", "branch"] as const);
  const named = keys.find((key) => source.has(key));
  const reference: GitReference = named
    ? { kind: named, name: source.requiredString(named) }
    : { kind: "default" };
  return { origin: { kind, url: source.requiredString("url"), reference }, commit };
}

/** A checksum carries over where it is SHA-256, unless a built-in host leaves open what it is of. */
function registryPin(table: TomlReader, origin: Origin, inForce: string): Partial<Pin> {
  if (origin.kind !== "registry") return {};
  const url = /^https?:/.test(origin.url) ? URL.parse(origin.url) : null;
  const inForceOrigin = { kind: "registry", url: inForce } as const;
  if (origin.url === "" || BUILT_IN_HOSTS.includes(url?.host ?? ""))
    return { origin: inForceOrigin };
  const text = (table.string("checksum") ?? table.string("integrity") ?? "").toLowerCase();
  const checksum = text.includes(":") ? text : `sha256:${text}`;
  // The placeholder and an alias are what a manifest says, and stand for the registry in force.
  const isAddress = url !== null && origin.url !== PLACEHOLDER_REGISTRY;
  const guess = { origin: isAddress ? origin : inForceOrigin };
  // With a checksum, whichever registry the manifests name must have these very bytes.
  return isDigest(checksum) ? { ...guess, checksum, isAnyRegistry: true } : guess;
}
