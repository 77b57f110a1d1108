// For the commands that retire a key.

import type { Command } from "commander";
import type { Affected } from "../../../lib/publish/account/index.ts";
import { nameList, type NetworkOptions, registryOption } from "../../options.ts";
import { reporter } from "../../output/reporter.ts";

export interface RetiringOptions extends NetworkOptions {
  readonly disown?: readonly string[];
}

export function retiringOptions(command: Command): Command {
  return registryOption(command).option(
    "--disown <name@version...>",
    "releases by the retiring key that must not stay valid",
    nameList,
  );
}

export function reportAffected(affected: readonly Affected[]): void {
  for (const wanted of [true, false]) {
    const versions = new Map<string, string>();
    for (const { cog, version, kept } of affected)
      if (kept === wanted) versions.set(cog, `${versions.get(cog) ?? cog} ${version}`);
    for (const line of versions.values()) reporter.status(wanted ? "Kept" : "Disowned", line);
  }
}
