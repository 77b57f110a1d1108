// `[publishers]`: who may sign the cogs of a name or a pattern, from their first use on.

import { CogError } from "../../base/errors/index.ts";
import { excerpt } from "../../base/text/index.ts";
import type { TomlReader } from "../../base/toml/index.ts";
import { isIdentity, isName, nameKey } from "../../formats/names.ts";
import { matches, specificity } from "./patterns.ts";
import { checkTrustKey, refuseMisspelt } from "./rules.ts";

export interface PublisherPin {
  /** As the file spells it. */
  readonly written: string;
  readonly pattern: string;
  /** Keys and identities. Any one of them may sign. */
  readonly publishers: readonly string[];
}

export function readPublisherPins(config: TomlReader): PublisherPin[] {
  refuseMisspelt(config, "publishers", ["publisher"]);
  const table = config.table("publishers");
  if (table === undefined) return [];
  return table.keys().map((written) => {
    const value = table.values[written];
    const listed = typeof value === "string" ? [value] : (table.strings(written) ?? []);
    if (listed.length === 0)
      throw table.error(written, `\`${excerpt(written)}\` lists no publisher`);
    return table.at(written, () => ({
      written,
      pattern: namePattern(written),
      publishers: listed.map(checkPublisher),
    }));
  });
}

export function namePattern(text: string): string {
  if (isName(text.replaceAll("*", "x"))) return nameKey(text);
  throw new CogError(
    "invalid-trust",
    `\`${excerpt(text)}\` is not a cog's name or a pattern of names`,
    {
      hint: "`*` stands for any text, as in `acme-*`",
    },
  );
}

export function checkPublisher(text: string): string {
  if (isIdentity(text.toLowerCase())) return text.toLowerCase();
  try {
    return checkTrustKey(text);
  } catch (error) {
    if (!(error instanceof CogError)) throw error;
    throw new CogError(
      error.code,
      "a publisher is a public key, or one identity such as github.com/alice",
      { hint: error.hint },
    );
  }
}

/** The pins with the most fixed text among those that match. All of them must be met. */
export function pinsFor(pins: readonly PublisherPin[], name: string): PublisherPin[] {
  const matching = pins.filter(({ pattern }) => matches(pattern, nameKey(name)));
  const best = Math.max(...matching.map(({ pattern }) => specificity(pattern)));
  return matching.filter(({ pattern }) => specificity(pattern) === best);
}
