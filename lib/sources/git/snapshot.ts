// A commit's files, read from git's objects: no checkout, so no filter or line-end setting applies.

import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { byteSize, excerpt } from "../../base/text/index.ts";
import { blobReader, type Checkout, type GitFile, unreadable } from "./blobs.ts";

/** A submodule's place in its `owner`. Its `id` is a commit of another repository. */
export type Gitlink = Omit<GitFile, "size">;

interface Entry extends GitFile {
  readonly kind: "file" | "link" | "folder" | "submodule";
}

/** Mounts a submodule, or returns why it is left out. */
export type Enter = (link: Gitlink) => Promise<Checkout | string>;

interface WalkOptions {
  readonly isLeftOut: (folder: string) => boolean;
  readonly enter: Enter;
}

export interface Listing {
  readonly files: readonly GitFile[];
  readonly warnings: readonly string[];
}

type Source = Pick<Checkout, "git" | "url">;
type Target = Entry | "outside" | { readonly kind: "left out"; readonly why: string } | undefined;

const KINDS: Readonly<Record<string, Entry["kind"]>> = {
  "040000": "folder",
  "120000": "link",
  "160000": "submodule",
};

export class Snapshot {
  readonly root: Checkout;
  readonly #entries = new Map<string, Entry>();
  readonly #children = new Map<string, Entry[]>();
  readonly #targets = new Map<string, string>();
  readonly #mounted = new Map<string, Checkout>();
  readonly #owned = new Map<Checkout, Entry[]>();
  #listedBytes = 0;

  private constructor(root: Checkout) {
    this.root = root;
    this.#entries.set("", { kind: "folder", path: "", id: "", size: 0, owner: root });
  }

  static async read({ git, url }: Source, commit: string): Promise<Snapshot> {
    const snapshot = new Snapshot({ git, url, commit, prefix: "", depth: 0 });
    await snapshot.#list(snapshot.root);
    return snapshot;
  }

  /** Lists a submodule's files below its path. A walk still asks its `enter` before it goes there. */
  async mount({ path, id, owner }: Gitlink, { git, url }: Source): Promise<Checkout> {
    const known = this.#mounted.get(path);
    if (known) return known;
    const checkout = { git, url, commit: id, prefix: `${path}/`, depth: owner.depth + 1 };
    await this.#list(checkout);
    this.#mounted.set(path, checkout);
    return checkout;
  }

  file(path: string): GitFile | undefined {
    const entry = this.#entries.get(path);
    return entry?.kind === "file" ? entry : undefined;
  }

  gitlinksOf(checkout: Checkout): Gitlink[] {
    return this.#owned.get(checkout)?.filter(({ kind }) => kind === "submodule") ?? [];
  }

  /** Every file of `checkout` itself whose own name `isWanted` picks. */
  async named(checkout: Checkout, isWanted: (name: string) => boolean): Promise<GitFile[]> {
    const files: GitFile[] = [];
    for (const entry of this.#owned.get(checkout) ?? []) {
      if (!isWanted(nameOf(entry.path))) continue;
      const target = await this.#follow(entry, () => Promise.resolve("it is not searched"));
      if (typeof target === "object" && target.kind === "file")
        files.push({ ...target, path: entry.path });
    }
    return files;
  }

  /** The files below `folder`, with paths from there. A link becomes what it leads to. */
  async filesIn(folder: string, { isLeftOut, enter }: WalkOptions): Promise<Listing> {
    const [files, warnings]: [GitFile[], string[]] = [[], []];
    let seen = 0;
    const walk = async (from: string, prefix: string, above: readonly string[]): Promise<void> => {
      for (const entry of this.#children.get(from) ?? []) {
        // Links to folders can multiply a small tree.
        if (++seen > 2 * LIMITS.archiveFiles)
          throw new CogError("too-large", `it has more than ${LIMITS.archiveFiles} files`);
        const path = prefix + nameOf(entry.path);
        const shown = `\`${excerpt(entry.path, 200)}\``;
        const target = await this.#follow(entry, enter);
        if (target === "outside") {
          throw new CogError("bad-link", `the link ${shown} leaves the repository`, {
            hint: "ask its authors to commit the file itself",
          });
        }
        if (target?.kind === "left out")
          warnings.push(`the submodule ${shown} is left out: ${target.why}`);
        else if (target === undefined || above.includes(target.path))
          warnings.push(`the link ${shown} leads nowhere or in a circle, and is left out`);
        else if (target.kind === "file") files.push({ ...target, path });
        else if (!isLeftOut(target.path))
          await walk(target.path, `${path}/`, [...above, target.path]);
      }
    };
    await walk(folder, "", [folder]);
    return { files, warnings };
  }

  async #list(owner: Checkout): Promise<void> {
    const { git, commit, prefix } = owner;
    const listing = await git.output(["ls-tree", "-r", "-t", "-l", "-z", "--full-tree", commit]);
    if (this.#listedBytes + listing.length > LIMITS.gitListingBytes) {
      const limit = byteSize(LIMITS.gitListingBytes);
      throw new CogError("too-large", `the list of all files is past the limit of ${limit}`);
    }
    const lines = listing.toString().split("\0").filter(Boolean);
    const entries = lines.map((line): Entry => {
      const tab = line.indexOf("\t");
      const [mode = "", , id = "", size] = line.slice(0, tab).split(/ +/);
      const path = prefix + line.slice(tab + 1);
      if (size === "BAD") throw unreadable({ path, owner });
      return { kind: KINDS[mode] ?? "file", path, id, size: Number(size) || 0, owner };
    });
    const links = entries.filter(
      ({ kind, size }) => kind === "link" && size <= LIMITS.gitLinkBytes,
    );
    const read = blobReader(links);
    for (const link of links) this.#targets.set(link.path, (await read(link)).toString());
    this.#listedBytes += listing.length;
    this.#owned.set(owner, entries);
    for (const entry of entries) {
      this.#entries.set(entry.path, entry);
      const siblings = this.#children.get(parentOf(entry.path));
      if (siblings) siblings.push(entry);
      else this.#children.set(parentOf(entry.path), [entry]);
    }
  }

  /** Follows links a name at a time, as a file system would. */
  async #follow(start: Entry, enter: Enter): Promise<Target> {
    const names: string[] = [];
    let at: Entry | undefined = start;
    for (let hops = 0; at !== undefined;) {
      if (at.kind === "link") {
        const target = this.#targets.get(at.path);
        if (target === undefined || ++hops > LIMITS.gitLinkHops) return undefined;
        if (/^(?:[/\\]|[a-z]:)/i.test(target)) return "outside";
        names.unshift(...target.split("/").filter((name) => name !== "" && name !== "."));
        at = this.#entries.get(parentOf(at.path));
        continue;
      }
      const name = names.shift();
      // A link that starts in a submodule is inside it already.
      const isEntering = at.kind === "submodule" && !start.path.startsWith(`${at.path}/`);
      const entered = isEntering ? await enter(at) : undefined;
      if (typeof entered === "string") return { kind: "left out", why: entered };
      if (name === undefined) return at;
      if (name === ".." && at.path === "") return "outside";
      const below: string = at.path === "" ? name : `${at.path}/${name}`;
      at = this.#entries.get(name === ".." ? parentOf(at.path) : below);
    }
    return undefined;
  }
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
