import type { Yank } from "../../lib/formats/protocol/index.ts";
import { checkVersion } from "../../lib/resolver/index.ts";
import type { Metadata, YankChange } from "../storage/index.ts";
import { ownedName, unknownVersion } from "./cogs.ts";

/** Returns the release's new state. Only a yanked release has a reason. */
export async function yank(metadata: Metadata, change: YankChange): Promise<Yank> {
  const { actor, yanked } = change;
  const version = checkVersion(change.version);
  const name = await ownedName(metadata, change.name, actor);
  const state = { yanked, reason: (yanked && change.reason?.trim()) || undefined };
  if (await metadata.setYank({ name, version, actor, ...state })) return state;
  throw unknownVersion(name, version);
}
