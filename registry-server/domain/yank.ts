import { CogError } from "../../lib/base/errors/index.ts";
import { cogSubject, keysOf, replayHistory } from "../../lib/formats/history/index.ts";
import type { Yank } from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import type { Metadata, YankChange } from "../storage/index.ts";
import { publishedName, unknownVersion } from "./cogs.ts";

/** Returns the release's new state. Only a yanked release has a reason. */
export async function yank(metadata: Metadata, change: YankChange): Promise<Yank> {
  const { actor, yanked } = change;
  const version = checkVersion(change.version);
  const name = await publishedName(metadata, change.name);
  const subject = cogSubject(name);
  if (keysOf(replayHistory(subject, await metadata.history(subject)), actor).length === 0) {
    throw new CogError("not-owner", `${actor} is not an owner of \`${name}\``, {
      hint: "ask one of its owners to make the change",
    });
  }
  const state = { yanked, reason: (yanked && change.reason?.trim()) || undefined };
  if (await metadata.setYank({ name, version, actor, ...state })) return state;
  throw unknownVersion(name, version);
}
