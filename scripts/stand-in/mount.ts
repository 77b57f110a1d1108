import { mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import { parseRequirement, satisfies } from "../../lib/resolver/index.ts";
import { unpack } from "./archive.ts";
import { checkName, type Manifest, readLock, readManifest } from "./manifest.ts";

export interface Mounted {
  readonly name: string;
  readonly version: string;
  readonly folder: string;
}

/** Unpacks each locked registry dependency into a temporary folder, which goes when the process ends. */
export function mountDependencies(project: string, manifest: Manifest): Mounted[] {
  const pending = requirementsOf(manifest);
  if (pending.length === 0) return [];
  const { root, packages } = readLock(project);
  if (root !== manifest.cog.name) throw new Error("the lock does not identify this project");
  if (new Set(packages.map(({ name }) => name)).size < packages.length)
    throw new Error("a cog is locked twice");
  const mounted = new Map<string, Mounted>();
  const modules = new Set([moduleOf(root)]);
  for (const [name, requirement] of pending) {
    const { version, source, checksum } = packages.find((locked) => locked.name === name) ?? {};
    if (!version || !source || checksum === undefined) throw new Error(`no lock entry for ${name}`);
    checkName(name);
    const isFromHere =
      source.type === "registry" &&
      source.registry === manifest.registry.index &&
      source.version === version;
    // Apart from `||`, cog's requirements are those of the Rust crate.
    if (
      !isFromHere ||
      requirement.includes("||") ||
      !satisfies(version, parseRequirement(requirement))
    )
      throw new Error(`the locked source or version does not match ${name} ${requirement}`);
    if (mounted.has(name)) continue;
    const folder = mkdtempSync(join(tmpdir(), "verum-source-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    unpack(
      join(cacheFolder(), "verum/cogs", name, version, `${name}-${version}.tar.gz`),
      checksum,
      folder,
    );
    const own = readManifest(folder);
    if (own.cog.name !== name || own.cog.version !== version)
      throw new Error(`the archive is not ${name} ${version}`);
    if (modules.has(moduleOf(name))) throw new Error(`conflicting module name ${moduleOf(name)}`);
    modules.add(moduleOf(name));
    mounted.set(name, { name, version, folder });
    pending.push(...requirementsOf(own));
  }
  return [...mounted.values()];
}

export function moduleOf(cog: string): string {
  return cog.replaceAll("-", "_");
}

function requirementsOf({
  dependencies,
}: Manifest): (readonly [name: string, requirement: string])[] {
  return Object.entries(dependencies).flatMap(([name, entry]) => {
    const isSkipped =
      name === "stdlib" ||
      "path" in entry ||
      "git" in entry ||
      ("optional" in entry && entry.optional);
    return isSkipped ? [] : [[name, entry.version ?? "*"] as const];
  });
}

function cacheFolder(): string {
  const { XDG_CACHE_HOME = "" } = process.env;
  if (process.platform === "darwin") return join(homedir(), "Library/Caches");
  return isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache");
}
