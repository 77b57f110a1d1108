// Which releases can be newly chosen. Every command that offers or takes a version asks here.

import { excerpt } from "../base/text/index.ts";
import { TomlReader } from "../base/toml/index.ts";
import { isDisowned } from "../formats/history/index.ts";
import type { CogIndex, Release } from "../formats/protocol/index.ts";
import type { Project } from "../project/index.ts";
import { compareVersions } from "../resolver/index.ts";
import type { Context } from "./context.ts";
import { ReleaseAge } from "./trust/index.ts";

export function releaseAgeOf({ home }: Context, { root, members }: Project): ReleaseAge {
  const manifests = [root, ...members]
    .filter(({ text, manifest }) => /release.age/.test(text) || "install" in manifest.document)
    .map(({ text, path: file }) => TomlReader.parse({ text, file, code: "invalid-manifest" }));
  return new ReleaseAge([home.config.sections, ...manifests]);
}

export function yankOf({ yanked, yankReason }: Release): string | undefined {
  return yanked ? `is yanked${yankReason ? ` (${excerpt(yankReason, 200)})` : ""}` : undefined;
}

/** Why `release` cannot be newly chosen, to follow its name. Without `age`, no release is too new. */
export function whyUnavailable(
  index: CogIndex,
  release: Release,
  age: ReleaseAge | undefined,
): string | undefined {
  if (release.yanked) return yankOf(release);
  if (isDisowned(index, release)) return "was signed by a key that is revoked";
  return age?.tooFresh(index.name, release.time);
}

/** In ascending order. */
export function availableVersions(index: CogIndex, age: ReleaseAge | undefined): string[] {
  return index.versions
    .filter((release) => !whyUnavailable(index, release, age))
    .map(({ version }) => version)
    .sort(compareVersions);
}
