// A commit's files, read from git's objects: no checkout, so no filter or line-end setting applies.

import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { excerpt } from "../../base/text/index.ts";
import type { Git } from "./run.ts";

const BATCH_BYTES = 16 * 1024 * 1024;
const HEADER_BYTES = 128;

export interface GitFile {
  readonly path: string;
  readonly id: string;
  readonly size: number;
}

interface Entry extends GitFile {
  readonly kind: "file" | "link" | "folder" | "submodule";
}

const ROOT: Entry = { kind: "folder", path: "", id: "", size: 0 };
const KINDS: Readonly<Record<string, Entry["kind"]>> = {
  "040000": "folder",
  "120000": "link",
  "160000": "submodule",
};

export class Snapshot {
  readonly #git: Git;
  readonly #entries = new Map<string, Entry>([["", ROOT]]);
  readonly #children = new Map<string, Entry[]>();
  readonly #targets = new Map<string, string>();

  private constructor(git: Git) {
    this.#git = git;
  }

  static async read(git: Git, commit: string): Promise<Snapshot> {
    const snapshot = new Snapshot(git);
    const listing = await git.output(["ls-tree", "-r", "-t", "-l", "-z", "--full-tree", commit]);
    for (const line of listing.toString().split("\0")) if (line) snapshot.#add(line);
    const links = [...snapshot.#entries.values()].filter(
      ({ kind, size }) => kind === "link" && size <= LIMITS.gitLinkBytes,
    );
    const read = snapshot.reader(links);
    for (const link of links) snapshot.#targets.set(link.path, (await read(link)).toString());
    return snapshot;
  }

  /** Every file of the repository whose own name `isWanted` picks. */
  named(isWanted: (name: string) => boolean): GitFile[] {
    return [...this.#entries.values()].flatMap((entry) => {
      const target = isWanted(nameOf(entry.path)) ? this.#follow(entry) : undefined;
      return typeof target === "object" && target.kind === "file"
        ? [{ ...target, path: entry.path }]
        : [];
    });
  }

  /** The files below `folder`, with paths from there. A link becomes what it leads to. */
  filesIn(
    folder: string,
    isLeftOut: (folder: string) => boolean,
    warn: (message: string) => void,
  ): GitFile[] {
    const files: GitFile[] = [];
    let seen = 0;
    const walk = (from: string, prefix: string, above: readonly string[]): void => {
      for (const entry of this.#children.get(from) ?? []) {
        // Links to folders can multiply a small tree.
        if (++seen > 2 * LIMITS.archiveFiles)
          throw new CogError("too-large", `it has more than ${LIMITS.archiveFiles} files`);
        const path = prefix + nameOf(entry.path);
        const shown = `\`${excerpt(entry.path, 200)}\``;
        const target = this.#follow(entry);
        if (target === "outside") {
          throw new CogError("bad-link", `the link ${shown} leaves the repository`, {
            hint: "ask its authors to commit the file itself",
          });
        }
        if (target === undefined || above.includes(target.path))
          warn(`the link ${shown} leads nowhere or in a circle, and is left out`);
        else if (target.kind === "submodule") warn(`the submodule ${shown} is left out`);
        else if (target.kind === "file") files.push({ ...target, path });
        else if (!isLeftOut(target.path)) walk(target.path, `${path}/`, [...above, target.path]);
      }
    };
    walk(folder, "", [folder]);
    return files;
  }

  /** Reads any of `files`; in their order, that takes one git for each batch of them. */
  reader(files: readonly GitFile[]): (file: GitFile) => Promise<Buffer> {
    const places = new Map(files.map((file, index) => [file, index]));
    let held = new Map<string, Buffer>();
    return async (file) => {
      if (!held.has(file.id)) held = await this.#readBatch(files.slice(places.get(file)));
      const bytes = held.get(file.id);
      if (bytes?.length === file.size) return bytes;
      throw this.#git.failure(`git cannot read \`${excerpt(file.path, 200)}\``);
    };
  }

  async #readBatch(files: readonly GitFile[]): Promise<Map<string, Buffer>> {
    let [input, bytes] = ["", 0];
    for (const { id, size } of files) {
      if (bytes > 0 && bytes + size > BATCH_BYTES) break;
      input += `${id}\n`;
      bytes += size + HEADER_BYTES;
    }
    const maxBytes = bytes + BATCH_BYTES;
    const output = await this.#git.output(["cat-file", "--batch"], { input, maxBytes });
    const blobs = new Map<string, Buffer>();
    for (let at = 0; at < output.length;) {
      const start = output.indexOf("\n", at) + 1;
      const [id = "", type, size] = output.toString("latin1", at, start - 1).split(" ");
      if (type !== "blob") break;
      blobs.set(id, output.subarray(start, start + Number(size)));
      at = start + Number(size) + 1;
    }
    return blobs;
  }

  #add(line: string): void {
    const tab = line.indexOf("\t");
    const [mode = "", , id = "", size] = line.slice(0, tab).split(/ +/);
    const path = line.slice(tab + 1);
    const entry: Entry = { kind: KINDS[mode] ?? "file", path, id, size: Number(size) || 0 };
    if (size === "BAD") throw this.#git.failure(`git cannot read \`${excerpt(path, 200)}\``);
    this.#entries.set(path, entry);
    const siblings = this.#children.get(parentOf(path));
    if (siblings) siblings.push(entry);
    else this.#children.set(parentOf(path), [entry]);
  }

  /** Follows links a name at a time, as a file system would. */
  #follow(start: Entry): Entry | "outside" | undefined {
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
      if (name === undefined || at.kind === "submodule") return at;
      if (name === ".." && at === ROOT) return "outside";
      const below: string = at === ROOT ? name : `${at.path}/${name}`;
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
