import { CogError } from "../../lib/base/errors/index.ts";
import { cogSubject, keysOf, replayHistory } from "../../lib/formats/history/index.ts";
import { checkName, nameKey } from "../../lib/formats/names.ts";
import type { CogIndex, ReleaseDetails } from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import { nearest } from "../../lib/base/text/index.ts";
import type { Metadata } from "../storage/index.ts";
import { refuseTakenDown } from "./takedowns.ts";

export class UnknownCog extends CogError {
  readonly suggestion: string | undefined;

  constructor(name: string, suggestion: string | undefined) {
    super("unknown-cog", `the registry has no cog named \`${name}\``, {
      hint: suggestion && `did you mean \`${suggestion}\`?`,
    });
    this.suggestion = suggestion;
  }
}

/** The published spelling of a cog that must exist. */
export async function publishedName(metadata: Metadata, spelling: string): Promise<string> {
  const name = await metadata.cogName(checkName(spelling));
  if (name === undefined) throw new UnknownCog(spelling, await suggest(metadata, spelling));
  return name;
}

/** The published spelling of a cog that `actor` must own. */
export async function ownedName(
  metadata: Metadata,
  spelling: string,
  actor: string,
): Promise<string> {
  const name = await publishedName(metadata, spelling);
  const subject = cogSubject(name);
  if (keysOf(replayHistory(subject, await metadata.history(subject)), actor).length > 0)
    return name;
  throw new CogError("not-owner", `${actor} is not an owner of \`${name}\``, {
    hint: "ask one of its owners to make the change",
  });
}

export function unknownVersion(name: string, version: string): CogError {
  return new CogError("unknown-version", `\`${name}\` has no version ${version}`, {
    hint: `\`cog info ${name}\` lists its versions`,
  });
}

export async function readIndex(metadata: Metadata, spelling: string): Promise<CogIndex> {
  const key = nameKey(checkName(spelling));
  const index = (await metadata.indexes([key])).get(key);
  if (index === undefined) throw new UnknownCog(spelling, await suggest(metadata, spelling));
  return index;
}

export async function readDetails(
  metadata: Metadata,
  spelling: string,
  version: string,
): Promise<ReleaseDetails> {
  const name = await publishedName(metadata, spelling);
  const details = await metadata.details(name, checkVersion(version));
  if (details !== undefined) return details;
  refuseTakenDown(await metadata.moderation.versionTakedown(name, version));
  throw unknownVersion(name, version);
}

async function suggest(metadata: Metadata, typed: string): Promise<string | undefined> {
  const names = await metadata.namesAround(typed);
  const key = nearest(nameKey(typed), names.map(nameKey));
  return names.find((name) => nameKey(name) === key);
}
