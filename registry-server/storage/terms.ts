// Text as search sees it. Each prefix of a word is a term of its own, so that a search needs only
// equality, which every database indexes alike whatever its collation.

import { LIMITS } from "../../lib/limits/index.ts";
import type { ReleaseDetails } from "../../lib/protocol/index.ts";

/** Of a prefix; a whole word counts double. */
const WEIGHTS = { name: 9, keyword: 3, description: 1 } as const;

/** The distinct words of `text`, without case or accents. */
export function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain.match(/[\p{L}\p{N}]+/gu) ?? [];
  return [
    ...new Set(words.map((word) => Array.from(word).slice(0, LIMITS.indexedWordLength).join(""))),
  ];
}

/** Each term with the weight of the best place that it stands in. */
export function termsOf({ name, keywords, description = "" }: ReleaseDetails): Map<string, number> {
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
  return terms;
}
