// Gitignore-style patterns, and the `.gitignore` files that apply to a cog.

import { existsSync, lstatSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { CogError } from "../../base/errors/index.ts";
import { ifExists, readLimited } from "../../base/files/index.ts";
import { LIMITS } from "../../base/limits.ts";
import { decodeText } from "../../base/text/index.ts";

/** Paths have `/` between their parts, and a folder's ends in one. */
export class Patterns {
  readonly #lines: readonly string[];
  readonly #byDepth = new Map<number, Ignore>();

  constructor(lines: readonly string[]) {
    this.#lines = lines;
  }

  /** What the last pattern that matches `path` itself says: `false` for a `!` one. */
  verdict(path: string): boolean | undefined {
    if (this.#lines.length === 0) return undefined;
    const { ignored, unignored } = this.#matcher(path.slice(0, -1).split("/").length).test(path);
    return ignored || (unignored ? false : undefined);
  }

  // `ignore` also matches whatever is below a matched folder. A deeper `.gitignore` may have
  // re-included that folder, so the folders above are cleared here and the walk decides about them.
  #matcher(depth: number): Ignore {
    let matcher = this.#byDepth.get(depth);
    if (matcher === undefined) {
      const above = Array.from({ length: depth - 1 }, (_, level) => `!/${"*/".repeat(level + 1)}`);
      matcher = ignore({ ignoreCase: false, allowRelativePaths: true }).add([
        ...this.#lines,
        ...above,
      ]);
      this.#byDepth.set(depth, matcher);
    }
    return matcher;
  }
}

/** The `.gitignore` files that apply in one folder. */
export class IgnoreFiles {
  /** Deepest first, each with the path from its own folder to this one. */
  readonly #levels: readonly { readonly patterns: Patterns; readonly prefix: string }[];

  private constructor(levels: readonly { patterns: Patterns; prefix: string }[], folder: string) {
    const patterns = readIgnoreFile(join(folder, ".gitignore"));
    this.#levels = patterns ? [{ patterns, prefix: "" }, ...levels] : levels;
  }

  /** The `.gitignore` files from the git root down. Those above the cog are dropped if they ignore all of it. */
  static forCog(folder: string): IgnoreFiles {
    const root = gitRoot(folder) ?? folder;
    let [files, reached] = [new IgnoreFiles([], root), root];
    for (const name of relative(root, folder).split(sep).filter(Boolean)) {
      if (files.ignores(`${name}/`)) return new IgnoreFiles([], folder);
      reached = join(reached, name);
      files = files.below(name, reached);
    }
    return files;
  }

  /** `entry` is a name in this folder, with a `/` after it if it is a folder. */
  ignores(entry: string): boolean {
    for (const { patterns, prefix } of this.#levels) {
      const verdict = patterns.verdict(prefix + entry);
      if (verdict !== undefined) return verdict;
    }
    return false;
  }

  below(name: string, folder: string): IgnoreFiles {
    const levels = this.#levels.map((level) => ({ ...level, prefix: `${level.prefix}${name}/` }));
    return new IgnoreFiles(levels, folder);
  }
}

export function gitRoot(folder: string): string | undefined {
  if (existsSync(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : gitRoot(dirname(folder));
}

function readIgnoreFile(path: string): Patterns | undefined {
  // Git does not follow a `.gitignore` that is a link.
  if (!ifExists(() => lstatSync(path))?.isFile()) return undefined;
  const bytes = readLimited(path, LIMITS.configBytes);
  return bytes && new Patterns(ignoreFileText(bytes, path).split(/\r\n?|\n/));
}

// Git takes any bytes, so a comment in an old code page must not stop a pack.
function ignoreFileText(bytes: Buffer, path: string): string {
  try {
    return decodeText(bytes, path).text;
  } catch (error) {
    if (error instanceof CogError && !bytes.includes(0)) return bytes.toString();
    throw error;
  }
}
