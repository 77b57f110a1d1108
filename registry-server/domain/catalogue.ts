import { CogError } from "../../lib/errors/index.ts";
import { cogSubject } from "../../lib/history/index.ts";
import { checkName, nameKey } from "../../lib/names/index.ts";
import { type CogIndex, INDEX_FORMAT } from "../../lib/protocol/index.ts";
import { compareVersions } from "../../lib/resolver/index.ts";
import { nearest } from "../../lib/text/index.ts";
import type { Metadata } from "../storage/index.ts";

export class UnknownCog extends CogError {
  readonly suggestion: string | undefined;

  constructor(name: string, suggestion: string | undefined) {
    super("unknown-cog", `the registry has no cog named \`${name}\``, {
      hint: suggestion && `did you mean \`${suggestion}\`?`,
    });
    this.suggestion = suggestion;
  }
}

export async function readIndex(metadata: Metadata, spelling: string): Promise<CogIndex> {
  const name = await metadata.cogName(checkName(spelling));
  if (name === undefined) throw new UnknownCog(spelling, await suggest(metadata, spelling));
  // The history is read last, so that it covers the signer of every release that was read.
  const versions = await metadata.releases(name);
  const history = await metadata.history(cogSubject(name));
  versions.sort((left, right) => compareVersions(left.version, right.version));
  return { format: INDEX_FORMAT, name, versions, history };
}

async function suggest(metadata: Metadata, typed: string): Promise<string | undefined> {
  const names = await metadata.namesAround(typed);
  const key = nearest(nameKey(typed), names.map(nameKey));
  return names.find((name) => nameKey(name) === key);
}
