// A registry's advisories, and their copy in `VERUM_HOME/advisories/`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { CogError, inContext } from "../../base/errors/index.ts";
import { ifExists, writeAtomic } from "../../base/files/index.ts";
import { parseTime } from "../../base/text/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";
import type { Context } from "../../sources/context.ts";
import {
  fetchAdvisories,
  isLaterLeaf,
  SeenLeafSchema,
} from "../../sources/registry-client/index.ts";

const MIRROR_FORMAT = 1;

const MirrorSchema = v.object({
  format: v.literal(MIRROR_FORMAT),
  registry: v.string(),
  /** When the registry last sent or confirmed it. */
  fetched: v.pipe(
    v.string(),
    v.check((text) => parseTime(text) !== undefined),
  ),
  etag: v.optional(v.pipe(v.string(), v.regex(/^[\x20-\xff]*$/))),
  leaf: v.optional(SeenLeafSchema),
  advisories: v.array(v.unknown()),
});
export type Mirror = v.InferOutput<typeof MirrorSchema>;

/** Up to date unless the network is off. A failure is never hidden by the old copy. */
export async function loadMirror(context: Context, registry: string): Promise<Mirror> {
  const name = `${sha256Hex(registry).slice(0, 32)}.json`;
  const path = join(context.home.folder, "advisories", `cog-v${MIRROR_FORMAT}`, name);
  const saved = readMirror(path);
  if (context.offline) {
    if (saved) return saved;
    throw new CogError("offline", `there is no usable mirror of the advisories of ${registry}`, {
      causes: [`${path} is missing or damaged, and the network is off`],
      hint: "run `cog audit` once without `--offline`",
    });
  }
  const list = await fetchAdvisories(context.registry(registry), saved).catch((error: unknown) => {
    throw inContext(error, `cannot get the advisories of ${registry}, so nothing was audited`);
  });
  const { etag, leaf, advisories = [] } = list ?? saved ?? {};
  const fetched = new Date(list?.time ?? Date.now()).toISOString();
  const mirror: Mirror = { format: MIRROR_FORMAT, registry, fetched, etag, leaf, advisories };
  if (
    list?.isMirrored &&
    (list.standing === "unproved" ||
      (saved && fetched < saved.fetched && !isLaterLeaf(leaf, saved.leaf)))
  )
    return { ...mirror, advisories: merged(advisories, saved) };
  writeAtomic(path, JSON.stringify(mirror));
  return mirror;
}

function readMirror(path: string): Mirror | undefined {
  const text = ifExists(() => readFileSync(path, "utf8"));
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), MirrorSchema), text);
  return result.success ? result.output : undefined;
}

/** A mirror's list that may be older than the saved one can add advisories, but neither remove nor weaken one. */
function merged(offered: readonly unknown[], saved: Mirror | undefined): unknown[] {
  const all = [...(saved?.advisories ?? []), ...offered];
  return [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];
}
