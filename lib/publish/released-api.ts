import type { Api, ApiChange } from "../public-api/index.ts";
import { baselineOf, breaksInJson, readArchiveApi } from "../public-api/compatibility/index.ts";
import type { Context } from "../sources/context.ts";
import { CogError, inContext } from "../base/errors/index.ts";
import { nameKey } from "../formats/names.ts";
import { type Release, releaseMismatch } from "../formats/protocol/index.ts";
import type { PendingRelease } from "./model.ts";

/** Reads the API from the sources in the release's verified archive. */
export async function releasedApi(context: Context, name: string, release: Release): Promise<Api> {
  try {
    const {
      name: ownName,
      facts,
      api,
    } = await context.registry().archive(release, (bytes) => readArchiveApi(bytes, release));
    const isNamed = nameKey(ownName) === nameKey(name);
    const fact = isNamed ? releaseMismatch(facts, release) : "name";
    if (fact === undefined) return api;
    throw new CogError(
      "bad-reply",
      `its archive and the registry's index disagree on \`${fact}\``,
      {
        hint: "tell the registry's operator",
      },
    );
  } catch (error) {
    throw inContext(error, `cannot read the API of \`${name} ${release.version}\``);
  }
}

/** `undefined` if the cog breaks no earlier release. */
export async function findBreaks(
  context: Context,
  { cog, index, draft: { api } }: Pick<PendingRelease, "cog" | "index" | "draft">,
): Promise<{ baseline: string; breaks: ApiChange[] } | undefined> {
  const { name, version } = cog.manifest.cog;
  const baseline = index && baselineOf(version, index);
  if (api === undefined || baseline === undefined) return undefined;
  const released = await releasedApi(context, name, baseline);
  const breaks = await breaksInJson(released, api);
  return breaks.length > 0 ? { baseline: baseline.version, breaks } : undefined;
}
