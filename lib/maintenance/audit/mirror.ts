// A registry's advisories, and their copy in `VERUM_HOME/advisories/`.

import { mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as v from "valibot";
import { ADVISORIES_PATH, DatabaseSchema } from "../../formats/advisory/index.ts";
import type { Context } from "../../sources/context.ts";
import { CogError, inContext } from "../../base/errors/index.ts";
import { ifExists, writeAtomic } from "../../base/files/index.ts";
import { parseReply, readJsonText } from "../../sources/registry-client/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";

const MIRROR_FORMAT = 1;

const MirrorSchema = v.object({
  format: v.literal(MIRROR_FORMAT),
  registry: v.string(),
  /** When the registry last sent or confirmed it. */
  fetched: v.pipe(v.string(), v.isoTimestamp()),
  etag: v.optional(v.pipe(v.string(), v.regex(/^[\x20-\xff]*$/))),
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
  const mirror = await download(context, registry, saved).catch((error: unknown) => {
    throw inContext(error, `cannot get the advisories of ${registry}, so nothing was audited`);
  });
  mkdirSync(dirname(path), { recursive: true });
  writeAtomic(path, JSON.stringify(mirror));
  return mirror;
}

function readMirror(path: string): Mirror | undefined {
  const text = ifExists(() => readFileSync(path, "utf8"));
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), MirrorSchema), text);
  return result.success ? result.output : undefined;
}

function download(context: Context, registry: string, saved: Mirror | undefined): Promise<Mirror> {
  const { connection, failover } = context.registry(registry);
  const headers = saved?.etag ? { "if-none-match": saved.etag } : undefined;
  return failover.get({ path: ADVISORIES_PATH, headers }, async (response, server) => {
    const fetched = new Date().toISOString();
    if (response.status === 304 && saved?.etag) return { ...saved, fetched };
    if (response.status === 404) {
      throw new CogError("no-advisories", `it answered ${ADVISORIES_PATH} with status 404`, {
        hint: `check the registry's address; a static mirror needs a copy of ${ADVISORIES_PATH}`,
      });
    }
    if (response.status !== 200) throw await server.refusal(response);
    const text = await readJsonText(server.url, response);
    const { advisories } = parseReply(server.url, DatabaseSchema, text);
    const etag = server === connection ? response.headers.etag : undefined;
    return { format: MIRROR_FORMAT, registry, fetched, etag, advisories };
  });
}
