import { withEditsSaved } from "../index.ts";
import type { Plan } from "./plan.ts";

/** Writes a plan's manifests and nothing else, so that several edits can be made before one resolution. */
export function saveManifests({ project, edits }: Plan): void {
  withEditsSaved(project.root.folder, edits, () => {});
}
