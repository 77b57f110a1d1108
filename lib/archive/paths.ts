// Which paths unpack to the same tree, inside the target folder, on every file system.

import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { compareText, count, excerpt } from "../base/text/index.ts";
import { tooLarge } from "./errors.ts";

const NON_ASCII = /[^ -~]/;
const SURROGATE = /[\ud800-\udfff]/;
// HFS+ compares names as if these were not there.
const INVISIBLE = /[\u200c-\u200f\u206a-\u206f\ufeff]/g;

type Rule = readonly [broken: RegExp, problem: string];

const RESERVED_RULE: Rule = [
  /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[1-9\u00b9\u00b2\u00b3]) *(?:\.|$)/,
  "has a name that Windows reserves",
];
/** A name that matches this can break only `RESERVED_RULE`. */
const PLAIN_NAME = /^[\w-](?:[\w.-]*[\w-])?$/;

const NAME_RULES: readonly Rule[] = [
  [/^\.\.$/, "has `..` in it"],
  [/^\.?$/, "has an empty or `.` part"],
  [/\\/, "has a backslash"],
  [/[\p{Cc}\u2028-\u202e\u2066-\u2069]/u, "has a control character"],
  // Decoding leaves U+FFFD for each byte that is not UTF-8.
  [/[\p{Cs}\ufffd]/u, "is not valid UTF-8"],
  [/[<>:"|?*]/, 'has one of `<>:"|?*`, which Windows forbids'],
  [/[. ]$/, "has a name that ends in a dot or space, which Windows drops"],
  RESERVED_RULE,
  // Git runs commands that a `.git/config` names, as soon as it is used in that folder.
  [/^(?:\.git|git~1)$/, "has a `.git` part"],
];

/** The paths of one tree, checked as they arrive. */
export class PathSet {
  /** Spellings by their folded form. */
  readonly #files = new Map<string, string>();
  readonly #folders = new Map<string, string>();

  /** Adds a file, or returns a sentence that says why not. Throws past the count limit. */
  add(path: string): string | undefined {
    const problem = this.#admit(path);
    if (Math.max(this.#files.size, this.#folders.size) > LIMITS.archiveFiles) {
      const kind = this.#files.size > this.#folders.size ? "files" : "folders";
      throw tooLarge(`has more than the limit of ${LIMITS.archiveFiles} ${kind}`);
    }
    return problem && `${quoted(path)} ${problem}`;
  }

  #admit(path: string): string | undefined {
    if (Buffer.byteLength(path) > LIMITS.pathBytes)
      return `is longer than the limit of ${LIMITS.pathBytes} bytes`;
    if (path.startsWith("/")) return "is an absolute path";
    return this.#claim(path, this.#files);
  }

  // Each folder is checked once, when its first file arrives.
  #claim(path: string, kind: Map<string, string>): string | undefined {
    const key = folded(path);
    const taken = this.#folders.get(key) ?? this.#files.get(key);
    if (taken !== undefined) {
      if (taken !== path) return `collides with ${quoted(taken)} where case or accents are ignored`;
      if (!kind.has(key)) return `makes ${quoted(path)} both a file and a folder`;
      return kind === this.#files ? "is there twice" : undefined;
    }
    const slash = path.lastIndexOf("/");
    const problem =
      nameProblem(path.slice(slash + 1)) ??
      (slash < 0 ? undefined : this.#claim(path.slice(0, slash), this.#folders));
    if (problem === undefined) kind.set(key, path);
    return problem;
  }
}

/** Throws one error that names every path which an archive would refuse. */
export function checkPaths(paths: Iterable<string>): void {
  const admitted = new PathSet();
  const causes = [...paths].flatMap((path) => admitted.add(path) ?? []);
  if (causes.length === 0) return;
  throw new CogError("invalid-path", `${count(causes.length, "path")} cannot be part of a cog`, {
    causes,
    hint: "rename the files, or leave them out with `[cog] exclude`",
  });
}

/** In the order of the paths' UTF-8 bytes, from which JavaScript's differs only past U+FFFF. */
export function sortedByPath<T extends { readonly path: string }>(files: readonly T[]): T[] {
  return files.some(({ path }) => SURROGATE.test(path))
    ? files.toSorted((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)))
    : files.toSorted((a, b) => compareText(a.path, b.path));
}

export function quoted(path: string): string {
  return `\`${excerpt(path, 200)}\``;
}

function nameProblem(name: string): string | undefined {
  if (Buffer.byteLength(name) > LIMITS.fileNameBytes)
    return `has a name longer than the limit of ${LIMITS.fileNameBytes} bytes`;
  const key = folded(name);
  return (PLAIN_NAME.test(key) ? [RESERVED_RULE] : NAME_RULES).find(([broken]) =>
    broken.test(key),
  )?.[1];
}

// Going through upper case joins what lower case alone keeps apart, such as `ß` and `ss`.
function folded(path: string): string {
  if (!NON_ASCII.test(path)) return path.toLowerCase();
  const visible = path.replace(INVISIBLE, "").normalize("NFD");
  return visible.toLowerCase().toUpperCase().toLowerCase().normalize("NFD");
}
