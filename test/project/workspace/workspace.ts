import type { CogBuilder } from "../../support/manifests.ts";
import type { Registry } from "../../support/registry.ts";
import type { Tree } from "../../support/scratch.ts";

/** A bare root with each member in `cogs/<name>`; `more` follows its `members` line. */
export function workspaceOf(members: CogBuilder[], more = ""): Tree {
  const files = members.flatMap((member) => Object.entries(member.tree(`cogs/${member.name}`)));
  return {
    "verum.toml": `[workspace]\nmembers = ["cogs/*"]\n${more}`,
    ...Object.fromEntries(files),
  };
}

/** Those of `names` that the registry has. */
export async function published(registry: Registry, ...names: string[]): Promise<string[]> {
  const replies = await Promise.all(names.map((name) => fetch(`${registry.url}/v1/index/${name}`)));
  return names.filter((_name, position) => replies[position]!.ok);
}
