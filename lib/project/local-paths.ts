import { realpathSync } from "node:fs";
import { isAbsolute, posix, resolve } from "node:path";
import { CogError } from "../base/errors/index.ts";
import { ifAllowed, isInside, relativePath } from "../base/files/index.ts";
import type { Pin } from "../formats/lockfile/index.ts";
import type { DeclaredDependency } from "../formats/manifest/index.ts";
import { nameKey } from "../formats/names.ts";
import { matchMembers } from "./members.ts";
import { type Project, readLocalCog } from "./project.ts";

/**
 * The one path by which the lock names each local cog's folder. It is made of what the manifests write,
 * not of where links lead, so it is the same on every machine.
 */
export class LocalPaths {
  readonly #root: string;
  readonly #locked: readonly Pin[];
  readonly #paths = new Map<string, string>();
  readonly #folders = new Map<string, string>();

  constructor({ root, members }: Project, locked: readonly Pin[]) {
    this.#root = root.folder;
    this.#locked = locked;
    this.#name(root.folder, ".");
    for (const folder of [...matchMembers(root).values()].flat())
      this.#name(realFolder(folder), relativePath(root.folder, folder));
    const { patches, workspace } = root.manifest;
    const found = this.#follow(root.folder, [...patches, ...(workspace?.dependencies ?? [])]);
    for (const { folder, manifest } of members)
      found.push(...this.#follow(folder, manifest.dependencies));
    // The list grows while it is read, so that the nearest spelling of a folder wins.
    for (const folder of found) found.push(...this.#follow(folder, shippedDependencies(folder)));
  }

  /** Of the members and of all path dependencies, with links resolved. */
  get folders(): string[] {
    return [...this.#paths.keys()];
  }

  pathOf(folder: string): string {
    const real = realFolder(folder);
    return this.#paths.get(real) ?? relativePath(this.#root, real);
  }

  /** It also takes a path with its links resolved, which an older lock has. */
  folderOf(path: string): string {
    return this.#folders.get(path) ?? resolve(this.#root, path);
  }

  /** Names the folders that the manifest in `from` leads to, and returns the new ones. */
  #follow(from: string, dependencies: readonly DeclaredDependency[]): string[] {
    return dependencies.flatMap(({ name, source }) => {
      if (source.kind !== "path") return [];
      const written = source.path.replaceAll("\\", "/");
      const folder = realFolder(resolve(from, written));
      if (this.#paths.has(folder)) return [];
      const path = isAbsolute(written)
        ? this.#ofAbsolute(name, folder)
        : posix.join(this.pathOf(from), written, ".");
      this.#name(folder, path);
      return folder;
    });
  }

  /** Its way from the project depends on where that is checked out, so the lock keeps the one it has. */
  #ofAbsolute(name: string, folder: string): string {
    const origin = this.#locked.find((pin) => nameKey(pin.name) === nameKey(name))?.origin;
    return origin?.kind === "path" && !isInside(this.#root, folder)
      ? origin.path
      : relativePath(this.#root, folder);
  }

  #name(folder: string, wanted: string): void {
    if (this.#paths.has(folder)) return;
    // A `..` below a link can make two folders read alike.
    const path = this.#folders.has(wanted) ? relativePath(this.#root, folder) : wanted;
    this.#paths.set(folder, path);
    this.#folders.set(path, folder);
  }
}

function realFolder(folder: string): string {
  return ifAllowed(() => realpathSync(folder)) ?? folder;
}

/** A manifest that cannot be read is reported by the resolution, if that needs it. */
function shippedDependencies(folder: string): DeclaredDependency[] {
  try {
    const dependencies = ifAllowed(() => readLocalCog(folder))?.manifest.dependencies ?? [];
    return dependencies.filter(({ kind }) => kind !== "dev");
  } catch (error) {
    if (error instanceof CogError) return [];
    throw error;
  }
}
