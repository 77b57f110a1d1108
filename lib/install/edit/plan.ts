import type { UpdateScope } from "../graph/index.ts";
import type { ManifestEdit } from "../index.ts";
import type { Project } from "../../project/index.ts";

/** A change that has not been saved yet; `syncProject` carries it out. */
export interface Plan {
  /** The project with the edits applied. */
  readonly project: Project;
  readonly edits: readonly ManifestEdit[];
  readonly updates: UpdateScope;
  /** What to tell the user once it is done. */
  readonly steps: readonly (readonly [verb: string, detail: string])[];
}

/** To follow a section's name: which cog's it is, where a workspace leaves that open. */
export function whose({ members, current }: Project): string {
  return current && members.length > 1 ? ` of ${current.manifest.cog.name}` : "";
}
