// The cogs of one commit and its submodules, and which of its files are each one's.

import { posix, win32 } from "node:path";
import { CogError, inContext, messageOf } from "../base/errors/index.ts";
import { tidyPath } from "../base/files/index.ts";
import {
  blobReader,
  type Checkout,
  type Enter,
  type GitFile,
  type Gitlink,
  type Listing,
  parentOf,
  type Snapshot,
} from "./git/index.ts";
import { LIMITS } from "../base/limits.ts";
import { isManifestName, type ManifestFile, parseManifest } from "../formats/manifest/index.ts";
import { isToolchainCog, nameKey } from "../formats/names.ts";
import { inherit, listedBy, type LocalCog } from "../project/index.ts";
import { byteSize, decodeText, excerpt, nearest } from "../base/text/index.ts";

// `inherit` works on absolute folders; below this one, a path that leaves the repository still does.
const MOUNT = "/repository";

interface Found extends ManifestFile {
  readonly owner: Checkout;
}

export class CommitCogs {
  readonly snapshot: Snapshot;
  /** By folder, which is "" for the root. */
  readonly #manifests = new Map<string, Found>();
  /** A repository may hold broken manifests, as test data; they matter only if a cog is missed. */
  readonly #unreadable = new Map<string, string>();
  readonly #searched = new Set<Checkout>();

  private constructor(snapshot: Snapshot) {
    this.snapshot = snapshot;
  }

  static async read(snapshot: Snapshot): Promise<CommitCogs> {
    const cogs = new CommitCogs(snapshot);
    await cogs.#search(snapshot.root);
    return cogs;
  }

  /** The cogs of the repository itself, or of `checkouts`. */
  names(checkouts: readonly Checkout[] = [this.snapshot.root]): string[] {
    const names = this.#manifestsOf(checkouts).flatMap(({ manifest }) => manifest.cog?.name ?? []);
    return [...new Set(names)].sort();
  }

  /** `whenAbsent` is the next step if no cog has a name like `name`. */
  async find(
    name: string,
    enter: Enter,
    whenAbsent?: string,
  ): Promise<{ cog: LocalCog; owner: Checkout }> {
    const file = await this.#locate(name, enter, whenAbsent);
    const cog = inherit(file, this.#workspaceOf(file) ?? file);
    for (const { name: needed, kind, source } of cog.manifest.dependencies) {
      if (source.kind === "path" && kind !== "dev" && !isToolchainCog(needed))
        await this.#checkPath(cog, needed, source.path, enter);
    }
    return { cog, owner: file.owner };
  }

  /** The cog's own files, less the cogs nested in it. */
  async filesOf(cog: LocalCog, enter: Enter): Promise<Listing> {
    const { files, warnings } = await this.snapshot.filesIn(parentOf(cog.path), {
      isLeftOut: (folder) => this.#manifests.has(folder) || this.#unreadable.has(folder),
      enter: (link) => this.#enter(link, enter),
    });
    const isOwn = ({ path }: GitFile): boolean =>
      !isManifestName(path) || path === posix.basename(cog.path);
    return { files: files.filter(isOwn), warnings };
  }

  async #enter(link: Gitlink, enter: Enter): Promise<Checkout | string> {
    const checkout = await enter(link);
    if (typeof checkout !== "string") await this.#search(checkout);
    return checkout;
  }

  /** The submodules of `checkouts` that `isWanted` picks, less those that are left out. */
  async #below(
    checkouts: readonly Checkout[],
    enter: Enter,
    isWanted: (link: Gitlink) => boolean = () => true,
  ): Promise<Checkout[]> {
    const below: Checkout[] = [];
    for (const link of checkouts.flatMap((owner) => this.snapshot.gitlinksOf(owner))) {
      const checkout = isWanted(link) ? await this.#enter(link, enter) : undefined;
      if (typeof checkout === "object") below.push(checkout);
    }
    return below;
  }

  async #search(checkout: Checkout): Promise<void> {
    if (this.#searched.has(checkout)) return;
    const files = await this.snapshot.named(checkout, isManifestName);
    const isSmall = ({ size }: GitFile): boolean => size <= LIMITS.manifestBytes;
    const read = blobReader(files.filter(isSmall));
    for (const file of files)
      this.#add(file.path, checkout, isSmall(file) ? await read(file) : undefined);
    this.#searched.add(checkout);
  }

  #manifestsOf(checkouts: readonly Checkout[]): Found[] {
    return [...this.#manifests.values()].filter(({ owner }) => checkouts.includes(owner));
  }

  #add(path: string, owner: Checkout, bytes: Buffer | undefined): void {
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
      this.#manifests.set(folder, {
        ...content,
        path,
        manifest,
        owner,
        folder: `${MOUNT}/${folder}`,
      });
    } catch (error) {
      if (!(error instanceof CogError)) throw error;
      this.#manifests.delete(folder);
      this.#unreadable.set(folder, messageOf(error));
    }
  }

  /** Submodules are fetched and searched a level at a time, and only while the name is not found. */
  async #locate(name: string, enter: Enter, whenAbsent?: string): Promise<Found> {
    const searched: Checkout[] = [];
    for (let level = [this.snapshot.root]; level.length > 0;) {
      const found = this.#choose(name, level);
      if (found) return found;
      searched.push(...level);
      level = await this.#below(level, enter).catch((error: unknown) => {
        throw inContext(error, `no cog outside the submodules is named \`${name}\``);
      });
    }
    throw this.#unknown(name, searched, whenAbsent);
  }

  #choose(name: string, level: readonly Checkout[]): Found | undefined {
    const all = this.#manifestsOf(level).filter((file) => isNamed(file, name));
    const top = this.#manifests.get("");
    const rootOf = ({ owner }: Found): Found | undefined =>
      this.#manifests.get(owner.prefix.slice(0, -1));
    const preferred = [
      all.filter((file) => file === top),
      all.filter((file) => isMember(file, top)),
      all.filter((file) => file === rootOf(file)),
      all.filter((file) => isMember(file, rootOf(file))),
    ];
    const [only, ...others] = preferred.find(({ length }) => length > 0) ?? all;
    if (only === undefined || others.length === 0) return only;
    throw new CogError("ambiguous-cog", `the repository has several cogs named \`${name}\``, {
      causes: [only, ...others].map(({ path }) => excerpt(path, 200)),
      hint: "its root manifest can settle this, by listing one in `[workspace] members`",
    });
  }

  #unknown(name: string, searched: readonly Checkout[], whenAbsent?: string): CogError {
    const names = this.names(searched);
    const meant = nearest(name, names);
    const known = `its cogs are: ${excerpt(names.join(", "), 400) || "none"}`;
    return new CogError("unknown-cog", `the repository has no cog named \`${name}\``, {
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
  async #checkPath(cog: LocalCog, name: string, path: string, enter: Enter): Promise<void> {
    const refuse = (cause: string): CogError =>
      new CogError("bad-path", `${cog.path} expects \`${name}\` in \`${excerpt(path)}\``, {
        causes: [cause],
        hint: "ask its authors to correct that path, or to name a version or a git source",
      });
    const folder = tidyPath(`./${parentOf(cog.path)}/${path}`);
    if (win32.isAbsolute(path) || /^\.\.(?:\/|$)/.test(folder))
      throw refuse("that path leaves the repository");
    const key = folder === "." ? "" : folder;
    const isOnTheWay = (link: Gitlink): boolean => `${key}/`.startsWith(`${link.path}/`);
    for (let level = [this.snapshot.root]; level.length > 0;)
      level = await this.#below(level, enter, isOnTheWay);
    const there = this.#manifests.get(key);
    if (there === undefined || !isNamed(there, name))
      throw refuse(this.#unreadable.get(key) ?? "there is no cog of that name there");
    const named = await this.#locate(name, enter);
    if (named !== there) throw refuse(`in this repository, that name means ${named.path}`);
  }
}

function isNamed({ manifest }: ManifestFile, name: string): boolean {
  return manifest.cog !== undefined && nameKey(manifest.cog.name) === nameKey(name);
}

function isMember(file: ManifestFile, root: ManifestFile | undefined): boolean {
  return root !== undefined && listedBy(root)(file.folder);
}
