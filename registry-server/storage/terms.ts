// Text as search sees it. Each prefix of a word is a term of its own, so that a search needs only
// equality, which every database indexes alike whatever its collation. A README has too many words
// for that, and gives only whole ones.

import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import type { ReleaseDetails } from "../../lib/formats/protocol/index.ts";
import { decodeText } from "../../lib/base/text/index.ts";

/** The weights of a prefix; a whole word counts double. */
const WEIGHTS = { name: 9, keyword: 3, description: 1 } as const;
/** More than the other words of a search can make up for. Weights are stored: a change needs a migration. */
const README_WEIGHT = -1000;
/** Badges and links would otherwise use up the words, and make every cog match its host's name. */
const ADDRESS = /https?:\/\/[^\s)\]>"]*/gi;

/** The distinct words of `text`, without case or accents. */
export function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain.match(/[\p{L}\p{N}]+/gu) ?? [];
  return [
    ...new Set(words.map((word) => Array.from(word).slice(0, LIMITS.indexedWordLength).join(""))),
  ];
}

/** Each term with the weight of the best place that it stands in. */
export function termsOf(
  { name, keywords, description = "" }: ReleaseDetails,
  readme: Uint8Array | undefined,
): Map<string, number> {
  const weighted = (text: string, weight: number): [string, number][] =>
    wordsOf(text).map((word) => [word, weight]);
  const words = [
    ...weighted(name, WEIGHTS.name),
    ...weighted(keywords.join(" "), WEIGHTS.keyword),
    ...weighted(description, WEIGHTS.description),
  ];
  const terms = new Map<string, number>();
  for (const [word, weight] of words.slice(0, LIMITS.indexedWords)) {
    let term = "";
    for (const character of word) {
      term += character;
      terms.set(term, Math.max(terms.get(term) ?? 0, term === word ? 2 * weight : weight));
    }
  }
  for (const word of readme ? readmeWords(readme) : [])
    if (!terms.has(word)) terms.set(word, README_WEIGHT);
  return terms;
}

/** None for a README that is not text, which the pages do not show either. */
function readmeWords(readme: Uint8Array): string[] {
  try {
    const start = decodeText(readme, "README").text.slice(0, LIMITS.indexedReadmeLength);
    return wordsOf(start.replace(ADDRESS, " ")).slice(0, LIMITS.indexedReadmeWords);
  } catch (error) {
    if (error instanceof CogError) return [];
    throw error;
  }
}
