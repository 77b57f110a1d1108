import { CogError } from "../../base/errors/index.ts";
import {
  type SearchPage,
  SearchPageSchema,
  type SearchQuery,
} from "../../formats/protocol/index.ts";
import type { Connection } from "../../sources/registry-client/index.ts";

export async function searchCogs(
  connection: Connection,
  { q, page, limit }: SearchQuery,
): Promise<SearchPage> {
  const query = new URLSearchParams({ q, page: String(page), limit: String(limit) });
  const found = await connection.callIfServed(
    { path: `/v1/search?${query.toString()}` },
    SearchPageSchema,
  );
  if (found !== undefined) return found;
  throw new CogError("no-search", `${connection.url} offers no search`, {
    hint: "a static mirror has none; name the registry itself with `--registry`",
  });
}
