// The program of the launcher's short cut for a new checkout.

import { replayInstall } from "../lib/install/replay/index.ts";
import type { Invocation } from "../lib/install/stamp/index.ts";

export function linksIfReplayed(invocation: Invocation): Promise<number | undefined> {
  return replayInstall(process.env, invocation);
}
