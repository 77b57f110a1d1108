import { CogError } from "../../base/errors/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import { type Checkpoint, type ProvedLeaf, tilesOf } from "../../formats/log/index.ts";
import {
  type CheckedView,
  provedLeaves,
  type RegistryClient,
  type RemoteLog,
} from "../../sources/registry-client/index.ts";

export const PARALLEL_READS = 8;

/** The registry's checkpoint, checked against the pinned key and the last one seen. */
export async function requireHead({ log, connection }: RegistryClient): Promise<CheckedView> {
  const head = await log.head();
  if (head?.isBehind)
    throw new CogError("stale-mirror", `${connection.url} sent an older checkpoint than before`, {
      hint: "try again",
    });
  if (head) return head;
  throw noLog(connection.url);
}

export function noLog(url: string): CogError {
  return new CogError("log-missing", `${url} has no transparency log`, {
    hint: "its operator can upgrade cog, which starts one",
  });
}

/** Hands on the proved leaves from `start` to the checkpoint, in no order. */
export async function replayLeaves(
  remote: RemoteLog,
  checkpoint: Checkpoint,
  start: number,
  visit: (leaf: ProvedLeaf) => void,
): Promise<void> {
  await mapLimited(tilesOf("entries", checkpoint.size, start), PARALLEL_READS, async (bundle) => {
    for (const leaf of await provedLeaves(remote, checkpoint, bundle))
      if (leaf.position >= start) visit(leaf);
  });
}
