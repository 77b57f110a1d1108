import { CogError } from "../base/errors/index.ts";
import { nameKey } from "../formats/names.ts";
import type { OriginOf } from "../formats/origin.ts";
import { type LocalCog, readLocalCog } from "../project/index.ts";
import type { Candidate, Query, SourceTools } from "./model.ts";
import type { Requests } from "./requests.ts";

/** A folder has the one version that is in it now; it is linked live, so nothing is hashed. */
export function pathCandidates(
  { request, origin }: Query<OriginOf<"path">>,
  { requests }: SourceTools,
): Candidate[] {
  const folder = requests.paths.folderOf(origin.path);
  const cog = readLocalCog(folder);
  const refuse = (cause: string): CogError =>
    new CogError(
      "bad-path",
      `\`${request.askedBy}\` expects the cog \`${request.name}\` in ${folder}`,
      {
        causes: [cause],
        hint: "a `path` is relative to the manifest that names it",
      },
    );
  if (cog === undefined) throw refuse("there is no verum.toml there");
  const { name } = cog.manifest.cog;
  if (nameKey(name) !== nameKey(request.name)) throw refuse(`the cog there is named \`${name}\``);
  return [localCandidate(cog, requests, false)];
}

export function localCandidate(local: LocalCog, requests: Requests, isOwn: boolean): Candidate {
  const { folder, manifest } = local;
  const { name, version, verification } = manifest.cog;
  const origin = requests.pathOrigin(folder);
  const needs = requests.ofManifest(manifest, requests.pathsFrom(folder), isOwn);
  return {
    name,
    version,
    origin,
    verification,
    folder,
    local,
    ...needs,
  };
}
