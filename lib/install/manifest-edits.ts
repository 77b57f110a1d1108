import { allOrNone, pathInProject, writeAtomic } from "../base/files/index.ts";
import { encodeText, type StyledText } from "../base/text/index.ts";

export interface ManifestEdit {
  readonly path: string;
  readonly content: StyledText;
}

/** Writes the manifests and then runs `finish`. If either fails, the old manifests are put back. */
export function withEditsSaved<T>(
  root: string,
  edits: readonly ManifestEdit[],
  finish: () => T,
): T {
  const files = new Map(edits.map(({ path, content }) => [pathInProject(root, path), content]));
  return allOrNone([...files.keys()], () => {
    for (const [path, content] of files) writeAtomic(path, encodeText(content));
    return finish();
  });
}
