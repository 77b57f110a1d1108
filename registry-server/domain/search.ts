import { CogError } from "../../lib/base/errors/index.ts";
import { LIMITS } from "../../lib/base/limits.ts";
import { isName, nameKey } from "../../lib/formats/names.ts";
import type { SearchPage, SearchQuery } from "../../lib/formats/protocol/index.ts";
import { excerpt } from "../../lib/base/text/index.ts";
import { type Metadata, wordsOf } from "../storage/index.ts";

const SUMMARY_LENGTH = 200;

export async function search(
  metadata: Metadata,
  { q, page, limit }: SearchQuery,
): Promise<SearchPage> {
  const words = wordsOf(q);
  // A name may have more parts than a search may have words, and must still find its cog.
  if (words.length > LIMITS.searchWords && !isName(q.trim())) {
    throw new CogError("invalid-request", `a search has at most ${LIMITS.searchWords} words`, {
      hint: "keep the most telling ones",
    });
  }
  if (words.length === 0) return { total: 0, page, limit, cogs: [] };
  const { total, cogs } = await metadata.search({
    words: words.slice(0, LIMITS.searchWords),
    exactName: isName(q.trim()) ? nameKey(q.trim()) : words.join("-"),
    offset: (page - 1) * limit,
    limit,
  });
  const brief = cogs.map((cog) => ({
    ...cog,
    description: cog.description && excerpt(cog.description, SUMMARY_LENGTH),
  }));
  return { total, page, limit, cogs: brief };
}
