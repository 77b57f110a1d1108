import { readdirSync, realpathSync, statSync } from "node:fs";
import { join, posix, relative, sep } from "node:path";
import picomatch from "picomatch";
import { CogError } from "../base/errors/index.ts";
import { ifExists } from "../base/files/index.ts";
import { LIMITS } from "../base/limits.ts";
import { findManifest, type ManifestFile } from "../formats/manifest/index.ts";

/** The folders that `[workspace] members` names, minus `exclude`, with links resolved, sorted. */
export function memberFolders(root: ManifestFile): string[] {
  const { members = [], exclude = [] } = root.manifest.workspace ?? {};
  const isExcluded = picomatch(exclude.map(tidy).flatMap((pattern) => [pattern, `${pattern}/**`]));
  const folders = new Set<string>();
  const onLink = linkCounter(root.path);
  for (const pattern of members.map(tidy)) {
    const isGlob = picomatch.scan(pattern).isGlob;
    for (const folder of expand(root.folder, pattern.split("/"), onLink)) {
      // A member that is named outright stays, as in Cargo.
      if (isGlob && isExcluded(relative(root.folder, folder).replaceAll(sep, "/"))) continue;
      if (findManifest(folder) !== undefined) folders.add(realpathSync(folder));
      else if (!isGlob) {
        throw new CogError(
          "invalid-workspace",
          `the workspace member \`${pattern}\` has no verum.toml`,
          {
            hint: `correct \`members\` in ${root.path}`,
          },
        );
      }
    }
  }
  return [...folders].sort();
}

function tidy(pattern: string): string {
  return posix.normalize(pattern.replaceAll("\\", "/")).replace(/(.)\/$/, "$1");
}

/** Links that lead back to their own folder multiply the matches with every `*` in a pattern. */
function linkCounter(manifest: string): () => void {
  let followed = 0;
  return () => {
    if (++followed <= LIMITS.archiveFiles) return;
    const message = `the workspace's members lead through more than ${LIMITS.archiveFiles} links`;
    throw new CogError("too-large", message, { hint: `correct \`members\` in ${manifest}` });
  };
}

function expand(
  folder: string,
  [segment, ...rest]: readonly string[],
  onLink: () => void,
): string[] {
  if (segment === undefined) return [folder];
  if (!picomatch.scan(segment).isGlob) return expand(join(folder, segment), rest, onLink);
  const entries = (ifExists(() => readdirSync(folder, { withFileTypes: true })) ?? []).filter(
    ({ name }) => name !== "target" && !name.startsWith("."),
  );
  if (segment === "**") {
    // Links are not followed here, since they could form a loop.
    const below = entries
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => join(folder, name));
    return [
      ...expand(folder, rest, onLink),
      ...below.flatMap((child) => expand(child, [segment, ...rest], onLink)),
    ];
  }
  const matches = picomatch(segment);
  return entries
    .filter(
      ({ name }) => matches(name) && ifExists(() => statSync(join(folder, name)))?.isDirectory(),
    )
    .flatMap((entry) => {
      if (entry.isSymbolicLink()) onLink();
      return expand(join(folder, entry.name), rest, onLink);
    });
}
