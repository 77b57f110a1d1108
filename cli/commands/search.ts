import type { Command } from "commander";
import { searchCogs } from "../../lib/maintenance/discover/index.ts";
import { messageOf } from "../../lib/base/errors/index.ts";
import {
  parseMessage,
  type SearchQuery,
  SearchQuerySchema,
} from "../../lib/formats/protocol/index.ts";
import { count } from "../../lib/base/text/index.ts";
import { type NetworkOptions, registryOption } from "../options.ts";
import { printTable } from "../output/table.ts";
import { usageError } from "../output/failure.ts";
import { note } from "../output/reporter.ts";
import { printJson } from "../output/terminal.ts";
import { openContext } from "../setup.ts";

interface Options extends NetworkOptions {
  readonly limit?: string;
  readonly page?: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  registryOption(command)
    .argument("<words...>", "words, or their beginnings, from a name, keyword or description")
    .option("--limit <n>", "results on a page (default: 20)")
    .option("--page <n>", "the page to show (default: 1)")
    .option("--json", "print JSON")
    .action(search);
}

async function search(words: string[], options: Options): Promise<void> {
  const query = queryOf(words, options);
  const found = await searchCogs(openContext(options).registry().connection, query);
  if (options.json) return printJson(found);
  const { total, page, limit, cogs } = found;
  printTable(
    cogs.map(({ name, version, description = "", deprecated }) => [
      name,
      deprecated ? `${version} (deprecated)` : version,
      description,
    ]),
  );
  if (total === 0) return note("no cog matches; try fewer or shorter words");
  if (cogs.length === total) return;
  const pages = Math.ceil(total / limit);
  const next = page < pages ? `; \`--page ${page + 1}\` shows more` : "";
  note(`page ${page} of ${pages} (${count(total, "cog")})${next}`);
}

function queryOf(words: readonly string[], { page, limit }: Options): SearchQuery {
  try {
    return parseMessage(SearchQuerySchema, { q: words.join(" "), page, limit });
  } catch (error) {
    throw usageError(
      messageOf(error)
        .replace(/^q:/, "the search is")
        .replace(/^(page|limit):/, "`--$1` is"),
    );
  }
}
