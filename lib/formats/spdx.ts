// SPDX licence expressions: reading them, and evaluating them against allowed licences.

import exceptionIds from "spdx-exceptions/index.json" with { type: "json" };
import parse from "spdx-expression-parse";
import deprecatedIds from "spdx-license-ids/deprecated.json" with { type: "json" };
import licenseIds from "spdx-license-ids/index.json" with { type: "json" };
import { CogError } from "../base/errors/index.ts";
import { LIMITS } from "../base/limits.ts";
import { excerpt, nearest } from "../base/text/index.ts";

/** One licence, perhaps with `+` or an exception. */
export type Term = parse.LicenseInfo;

export interface Expression {
  /** With ids and operators in SPDX's own letter case. */
  readonly text: string;
  readonly tree: parse.Info;
}

const SPELLINGS = new Map(
  [...licenseIds, ...deprecatedIds, ...exceptionIds, "AND", "OR", "WITH"].map((word) => [
    word.toLowerCase(),
    word,
  ]),
);
const WORD = /[\w.-]+/g;
const REFERENCE = /^(?:License|Document)Ref-/;
const VERSIONED = /^(.+?)-(\d+\.[\d.]+[a-z]?)(-.+)?$/;

/** `undefined` unless it is an expression of known ids. SPDX matches those in any letter case. */
export function readExpression(written: string): Expression | undefined {
  // The parser recurses, and takes quadratic time.
  if (written.length > LIMITS.licenseLength) return undefined;
  const text = written
    .trim()
    .replace(/\s+/g, " ")
    .replace(WORD, (word) => SPELLINGS.get(word.toLowerCase()) ?? word);
  // The parser would take `MIT ORISC` for three words.
  if (!text.match(WORD)?.every((word) => SPELLINGS.has(word.toLowerCase()) || REFERENCE.test(word)))
    return undefined;
  try {
    return { text, tree: parse(text) };
  } catch {
    return undefined;
  }
}

/**
 * The expression that `written` misspells, as `Apache 2`, `MIT/ISC` and `MTI` do. Each id must have just the
 * letters and numbers that were written, since one that is merely near, as `0BSD` is to `BSD`, has other terms.
 */
export function meantExpression(written: string): string | undefined {
  if (written.length > LIMITS.licenseLength || readExpression(written)) return undefined;
  const ids = [...licenseIds, ...deprecatedIds];
  const corrected = written
    .replaceAll("/", " OR ")
    .split(/([()+]|\s(?:and|or|with)\s)/i)
    .map((part) => {
      const key = spellingKey(part);
      const [id, other] = ids.filter((known) => spellingKey(known) === key);
      return id && !other ? id : part;
    });
  return readExpression(corrected.join(""))?.text;
}

function spellingKey(name: string): string {
  const plain = name.toLowerCase().replace(/\slicen[cs]e\b|v(?=\d)|\.0\b/g, "");
  return `${plain.match(/[a-z]/g)?.sort().join("")} ${plain.match(/\d+/g)?.join()}`;
}

/** Reads an entry of an allow-list. */
export function readTerm(written: string): Term {
  const tree = readExpression(written)?.tree;
  if (tree && "license" in tree) return tree;
  const quoted = `\`${excerpt(written)}\``;
  if (tree) {
    throw new CogError("usage", `${quoted} is more than one licence`, {
      hint: "list each licence by itself",
    });
  }
  const meant = nearest(written, licenseIds);
  throw new CogError("usage", `${quoted} is not an SPDX licence id`, {
    hint: meant
      ? `did you mean \`${meant}\`?`
      : "give an id such as `MIT` or `Apache-2.0`; to accept a cog with other terms, name it in `[licenses] exceptions`",
  });
}

/** Whether one can comply with `tree` under the `allowed` licences alone. */
export function isAllowed(tree: parse.Info, allowed: readonly Term[]): boolean {
  if ("license" in tree) return allowed.some((term) => offers(tree, term));
  const passes = (side: parse.Info): boolean => isAllowed(side, allowed);
  const sides = [tree.left, tree.right];
  return tree.conjunction === "or" ? sides.some(passes) : sides.every(passes);
}

/** Allowing "2.0 or later" does not allow a cog that offers only 3.0: it lacks the choice of 2.0. */
function offers(declared: Term, wanted: Term): boolean {
  if (declared.exception !== wanted.exception) return false;
  const [ours, theirs] = [versionsOf(declared), versionsOf(wanted)];
  if (ours.family !== theirs.family) return false;
  if (!ours.orLater) return ours.version === theirs.version && !theirs.orLater;
  return ours.version.localeCompare(theirs.version, "en", { numeric: true }) <= 0;
}

/** GNU's ids spell `+` as `-or-later`, and its absence as `-only`. */
function versionsOf({ license, plus }: Term): {
  family: string;
  version: string;
  orLater: boolean;
} {
  if (REFERENCE.test(license))
    return { family: license.toLowerCase(), version: "", orLater: false };
  const id = license.replace(/-(?:only|or-later)$/, "");
  const [, name = id, version = "", variant = ""] = VERSIONED.exec(id) ?? [];
  const orLater = version !== "" && (plus === true || license.endsWith("-or-later"));
  return { family: name + variant, version, orLater };
}
