// The cogs of one commit, and which of its files are each one's.

import { posix, win32 } from "node:path";
import picomatch from "picomatch";
import { CogError, messageOf } from "../base/errors/index.ts";
import { type GitFile, parentOf, type Snapshot } from "./git/index.ts";
import { LIMITS } from "../base/limits.ts";
import { isManifestName, type ManifestFile, parseManifest } from "../formats/manifest/index.ts";
import { isToolchainCog, nameKey } from "../formats/names.ts";
import { inherit, type LocalCog } from "../project/index.ts";
import type { TreeFile } from "../store/index.ts";
import { byteSize, decodeText, excerpt, nearest } from "../base/text/index.ts";
import { standaloneManifest } from "./git-manifest.ts";

// `inherit` works on absolute folders; below this one, a path that leaves the repository still does.
const MOUNT = "/repository";

export class CommitCogs {
  readonly #snapshot: Snapshot;
  /** By folder, which is "" for the root. */
  readonly #manifests = new Map<string, ManifestFile>();
  /** A repository may hold broken manifests, as test data; they matter only if a cog is missed. */
  readonly #unreadable = new Map<string, string>();

  private constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
  }

  static async read(snapshot: Snapshot): Promise<CommitCogs> {
    const cogs = new CommitCogs(snapshot);
    const files = snapshot.named(isManifestName);
    const isSmall = ({ size }: GitFile): boolean => size <= LIMITS.manifestBytes;
    const read = snapshot.reader(files.filter(isSmall));
    for (const file of files) cogs.#add(file.path, isSmall(file) ? await read(file) : undefined);
    return cogs;
  }

  names(): string[] {
    const names = [...this.#manifests.values()].flatMap(({ manifest }) => manifest.cog?.name ?? []);
    return [...new Set(names)].sort();
  }

  /** `whenAbsent` is the next step if no cog has a name like `name`. */
  find(name: string, whenAbsent?: string): LocalCog {
    const file = this.#locate(name, whenAbsent);
    const cog = inherit(file, this.#workspaceOf(file) ?? file);
    for (const { name: needed, kind, source } of cog.manifest.dependencies) {
      if (source.kind === "path" && kind !== "dev" && !isToolchainCog(needed))
        this.#checkPath(cog, needed, source.path);
    }
    return cog;
  }

  /** The cog's own files, less the cogs nested in it. */
  async filesOf(cog: LocalCog, warn: (message: string) => void): Promise<TreeFile[]> {
    const isCog = (folder: string): boolean =>
      this.#manifests.has(folder) || this.#unreadable.has(folder);
    const files = this.#snapshot
      .filesIn(parentOf(cog.path), isCog, warn)
      .filter(({ path }) => !isManifestName(path) || path === posix.basename(cog.path));
    const read = this.#snapshot.reader(files);
    const manifest = await standaloneManifest(cog);
    return files.map((file) => {
      const replaced = isManifestName(file.path) ? manifest : undefined;
      return {
        path: file.path,
        size: replaced?.length ?? file.size,
        async *read() {
          yield replaced ?? (await read(file));
        },
      };
    });
  }

  #add(path: string, bytes: Buffer | undefined): void {
    const folder = parentOf(path);
    if (bytes === undefined) {
      const limit = byteSize(LIMITS.manifestBytes);
      this.#unreadable.set(folder, `${path} is larger than the limit of ${limit}`);
      return;
    }
    try {
      const content = decodeText(bytes, path);
      const twin = this.#manifests.get(folder);
      if (twin && twin.text !== content.text)
        throw new CogError("invalid-manifest", `${twin.path} and ${path} differ`);
      const manifest = parseManifest(content.text, path);
      this.#manifests.set(folder, { ...content, path, manifest, folder: `${MOUNT}/${folder}` });
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      this.#manifests.delete(folder);
      this.#unreadable.set(folder, messageOf(error));
    }
  }

  #locate(name: string, whenAbsent?: string): ManifestFile {
    const all = [...this.#manifests.values()].filter((file) => isNamed(file, name));
    const root = this.#manifests.get("");
    if (root && all.includes(root)) return root;
    const members = all.filter((file) => root && isMember(file, root));
    const [only, ...others] = members.length > 0 ? members : all;
    if (only && others.length === 0) return only;
    if (only) {
      throw new CogError("ambiguous-cog", `the repository has several cogs named \`${name}\``, {
        causes: [only, ...others].map(({ path }) => excerpt(path, 200)),
        hint: "its root manifest can settle this, by listing one in `[workspace] members`",
      });
    }
    const meant = nearest(name, this.names());
    const known = `its cogs are: ${excerpt(this.names().join(", "), 400) || "none"}`;
    throw new CogError("unknown-cog", `the repository has no cog named \`${name}\``, {
      causes: [known, ...[...this.#unreadable.values()].slice(0, 5)],
      hint: meant ? `did you mean \`${meant}\`?` : whenAbsent,
    });
  }

  #workspaceOf(file: ManifestFile): ManifestFile | undefined {
    if (file.manifest.workspace) return file;
    for (let folder = parentOf(file.path); folder !== "";) {
      folder = parentOf(folder);
      const above = this.#manifests.get(folder);
      if (above && isMember(file, above)) return above;
    }
    return undefined;
  }

  // The lock knows a sibling by name alone, so the path and the name must lead to the same cog.
  #checkPath(cog: LocalCog, name: string, path: string): void {
    const refuse = (cause: string): CogError =>
      new CogError("bad-path", `${cog.path} expects \`${name}\` in \`${excerpt(path)}\``, {
        causes: [cause],
        hint: "ask its authors to correct that path, or to name a version or a git source",
      });
    const folder = tidy(`./${parentOf(cog.path)}/${path}`);
    if (win32.isAbsolute(path) || /^\.\.(?:\/|$)/.test(folder))
      throw refuse("that path leaves the repository");
    const key = folder === "." ? "" : folder;
    const there = this.#manifests.get(key);
    if (there === undefined || !isNamed(there, name))
      throw refuse(this.#unreadable.get(key) ?? "there is no cog of that name there");
    const named = this.#locate(name);
    if (named !== there) throw refuse(`in this repository, that name means ${named.path}`);
  }
}

function isNamed({ manifest }: ManifestFile, name: string): boolean {
  return manifest.cog !== undefined && nameKey(manifest.cog.name) === nameKey(name);
}

function isMember(file: ManifestFile, root: ManifestFile): boolean {
  const { members = [], exclude = [] } = root.manifest.workspace ?? {};
  const folder = posix.relative(root.folder, file.folder);
  const patterns = members.map(tidy);
  if (patterns.includes(folder)) return true;
  const excluded = exclude.map(tidy).flatMap((pattern) => [pattern, `${pattern}/**`]);
  return picomatch(patterns)(folder) && !picomatch(excluded)(folder);
}

function tidy(path: string): string {
  return posix.join(path.replaceAll("\\", "/"), ".");
}
