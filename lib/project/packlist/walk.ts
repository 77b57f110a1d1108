import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, sep } from "node:path";
import { CogError, systemCode } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { count } from "../../base/text/index.ts";

export interface Entry {
  readonly name: string;
  /** Its path in the archive; a folder's ends in `/`. */
  readonly path: string;
  /** Where it is on disk, with links resolved. */
  readonly real: string;
  readonly isFolder: boolean;
  /** Why it cannot be packed, should it be chosen. */
  readonly problem?: string | undefined;
}

/** Lists folders, following those links that stay within `roots`. */
export class Walker {
  readonly #roots: readonly string[];
  /** The folders being walked, to which a link may not lead back. */
  readonly #open = new Set<string>();
  readonly #problems: string[] = [];
  #linksFollowed = 0;

  constructor(roots: readonly string[]) {
    this.#roots = roots;
  }

  /** Shows `visit` the entries of `folder`, less git's own and our unfinished files. */
  enter(folder: Pick<Entry, "path" | "real">, visit: (entries: Entry[]) => void): void {
    const entries = readdirSync(folder.real, { withFileTypes: true }).filter(
      ({ name }) => name.toLowerCase() !== ".git" && !name.endsWith(".cog-tmp"),
    );
    this.#open.add(folder.real);
    visit(entries.map((entry) => this.#describe(folder, entry)));
    this.#open.delete(folder.real);
  }

  /** Whether a chosen entry can be packed; if not, `finish` will say why. */
  admits({ path, problem }: Entry): boolean {
    if (problem !== undefined) this.#problems.push(`\`${path.replace(/\/$/, "")}\` ${problem}`);
    return problem === undefined;
  }

  /** One line for each chosen entry that was not admitted. */
  get problems(): string[] {
    return this.#problems.toSorted();
  }

  finish(): void {
    if (this.#problems.length === 0) return;
    throw new CogError("invalid-path", `${count(this.#problems.length, "path")} cannot be packed`, {
      causes: this.problems,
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
    return { name, path, real, isFolder, problem: this.#problem(real, kind, name) };
  }

  #problem(real: string, kind: Dirent | Stats | undefined, name: string): string | undefined {
    if (name.includes("\ufffd")) return "is not valid UTF-8";
    if (kind === undefined) return "is a link that leads nowhere";
    if (!this.#roots.some((root) => real === root || real.startsWith(root + sep)))
      return `is a link that leaves the cog, to ${real}`;
    if (this.#open.has(real)) return "is a link to a folder that holds it";
    return kind.isFile() || kind.isDirectory() ? undefined : "is not a regular file";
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
