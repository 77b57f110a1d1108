import { CogError } from "../base/errors/index.ts";
import type { Context } from "./context.ts";
import { isLogBreach } from "./registry-client/index.ts";

/**
 * What this machine has kept was proved by the home's key. Where another is pinned too, the registry is asked
 * even if the install needs nothing from it, as a cold install would find out.
 */
export async function settleDisputedKeys(
  context: Context,
  registries: readonly string[],
): Promise<void> {
  for (const url of registries) {
    if (!context.logPins(url).isDisputed) continue;
    try {
      if (!context.offline) await context.registry(url).log.head();
    } catch (error) {
      if (!(error instanceof CogError) || isLogBreach(error)) throw error;
    }
    if (context.logPins(url).isDisputed)
      context.reporter.warn(
        `this home has seen the log of ${url} under another key than is pinned here, and could not ask the registry which is right`,
      );
  }
}
