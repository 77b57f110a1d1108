import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { isInside } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { compareText, count } from "../../base/text/index.ts";

export interface Entry {
  readonly name: string;
  /** Its path in the archive; a folder's ends in `/`. */
  readonly path: string;
  /** Where it is on disk, with links resolved. */
  readonly real: string;
  readonly isFolder: boolean;
  /** Why it cannot be packed, should it be chosen. */
  readonly problem?: Problem | undefined;
}

interface Problem {
  readonly kind: "not-utf8" | "dangling-link" | "outside-link" | "link-loop" | "not-a-file";
  /** Completes a sentence that starts with the path. */
  readonly text: string;
}

/** A chosen entry that cannot be packed. */
export interface RefusedPath {
  /** With no `/` at the end. */
  readonly path: string;
  readonly kind: Problem["kind"];
  /** Names the path and says why. */
  readonly message: string;
}

/** Whether the link at `path` in the archive may lead to the file `real`, outside the roots. */
type MayLeave = (path: string, real: string) => boolean;

/** Lists folders, following those links that stay within `roots`. */
export class Walker {
  readonly #roots: readonly string[];
  readonly #mayLeave: MayLeave;
  /** The folders being walked, to which a link may not lead back. */
  readonly #open = new Set<string>();
  readonly #refused: RefusedPath[] = [];
  #linksFollowed = 0;

  constructor(roots: readonly string[], mayLeave: MayLeave) {
    this.#mayLeave = mayLeave;
    this.#roots = roots;
  }

  /** Calls `visit` with the entries of `folder`, except `.git` and cog's temporary files. */
  enter(folder: Pick<Entry, "path" | "real">, visit: (entries: Entry[]) => void): void {
    const entries = readdirSync(folder.real, { withFileTypes: true }).filter(
      ({ name }) => name.toLowerCase() !== ".git" && !name.endsWith(".cog-tmp"),
    );
    this.#open.add(folder.real);
    visit(entries.map((entry) => this.#describe(folder, entry)));
    this.#open.delete(folder.real);
  }

  /** Whether a chosen entry can be packed; if not, `finish` will say why. */
  admits(entry: Entry): boolean {
    if (entry.problem === undefined) return true;
    const [path, { kind, text }] = [entry.path.replace(/\/$/, ""), entry.problem];
    this.#refused.push({ path, kind, message: `\`${path}\` ${text}` });
    return false;
  }

  get refused(): RefusedPath[] {
    return this.#refused.toSorted((left, right) => compareText(left.message, right.message));
  }

  finish(): void {
    if (this.#refused.length === 0) return;
    throw new CogError("invalid-path", `${count(this.#refused.length, "path")} cannot be packed`, {
      causes: this.refused.map(({ message }) => message),
      hint: "put a regular file in each place, or leave it out with `[cog] exclude`",
    });
  }

  #describe(folder: Pick<Entry, "path" | "real">, entry: Dirent): Entry {
    const { name } = entry;
    const place = join(folder.real, name);
    const isLink = entry.isSymbolicLink();
    const { real, kind } = isLink ? followed(place) : { real: place, kind: entry };
    const isFolder = kind?.isDirectory() ?? false;
    const path = `${folder.path}${name}${isFolder ? "/" : ""}`;
    if (isLink && isFolder) this.#countLink();
    return { name, path, real, isFolder, problem: this.#problem(real, kind, name, path) };
  }

  #problem(
    real: string,
    kind: Dirent | Stats | undefined,
    name: string,
    path: string,
  ): Problem | undefined {
    if (name.includes("\ufffd")) return { kind: "not-utf8", text: "is not valid UTF-8" };
    if (kind === undefined) return { kind: "dangling-link", text: "is a link that leads nowhere" };
    const stays = this.#roots.some((root) => real === root || isInside(root, real));
    if (!stays && !(kind.isFile() && this.#mayLeave(path, real)))
      return { kind: "outside-link", text: `is a link that leaves the cog, to ${real}` };
    if (this.#open.has(real))
      return { kind: "link-loop", text: "is a link to a folder that holds it" };
    if (kind.isFile() || kind.isDirectory()) return undefined;
    return { kind: "not-a-file", text: "is not a regular file" };
  }

  // Links to folders that hold such links multiply the paths to walk.
  #countLink(): void {
    if (++this.#linksFollowed <= LIMITS.archiveFiles) return;
    throw new CogError(
      "too-large",
      `links lead to more than the limit of ${LIMITS.archiveFiles} folders`,
      {
        hint: "leave the links out with `[cog] exclude`",
      },
    );
  }
}

function followed(link: string): { real: string; kind: Stats | undefined } {
  try {
    return { real: realpathSync.native(link), kind: statSync(link) };
  } catch (error) {
    if (!["ENOENT", "ENOTDIR", "ELOOP"].includes(systemCode(error) ?? "")) throw error;
    return { real: link, kind: undefined };
  }
}
