import { allOrNone, pathInProject, writeAtomic } from "../../base/files/index.ts";
import { encodeText } from "../../base/text/index.ts";
import type { Plan } from "./plan.ts";

/** Writes a plan's manifests and nothing else, so that several edits can be made before one resolution. */
export function saveManifests({ project, edits }: Plan): void {
  const files = edits.map((edit) => ({
    ...edit,
    path: pathInProject(project.root.folder, edit.path),
  }));
  allOrNone(
    files.map(({ path }) => path),
    () => files.forEach(({ path, content }) => writeAtomic(path, encodeText(content))),
  );
}
