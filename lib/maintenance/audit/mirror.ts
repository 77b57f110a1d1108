// A registry's advisories, and their copy in `VERUM_HOME/advisories/`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { ADVISORIES_PATH, DatabaseSchema } from "../../formats/advisory/index.ts";
import type { Context } from "../../sources/context.ts";
import { CogError, inContext } from "../../base/errors/index.ts";
import { ifExists, writeAtomic } from "../../base/files/index.ts";
import {
  type Connection,
  parseReply,
  readJsonText,
  type RegistryLog,
  SeenLeafSchema,
} from "../../sources/registry-client/index.ts";
import type { HttpResponse } from "../../base/http/index.ts";
import { detachProofs, logId, mirroredLogPath } from "../../formats/log/index.ts";
import { sha256Hex } from "../../formats/signing/index.ts";

const MIRROR_FORMAT = 1;

const MirrorSchema = v.object({
  format: v.literal(MIRROR_FORMAT),
  registry: v.string(),
  /** When the registry last sent or confirmed it. */
  fetched: v.pipe(v.string(), v.isoTimestamp()),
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
  const { mirror, isKept } = await download(context, registry, saved).catch((error: unknown) => {
    throw inContext(error, `cannot get the advisories of ${registry}, so nothing was audited`);
  });
  if (isKept) writeAtomic(path, JSON.stringify(mirror));
  return mirror;
}

function readMirror(path: string): Mirror | undefined {
  const text = ifExists(() => readFileSync(path, "utf8"));
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), MirrorSchema), text);
  return result.success ? result.output : undefined;
}

/** `isKept` is false for what no log proves to be as new as the saved copy. */
function download(
  context: Context,
  registry: string,
  saved: Mirror | undefined,
): Promise<{ mirror: Mirror; isKept: boolean }> {
  const { connection, failover, log } = context.registry(registry);
  const etag = log.vouchesFor(saved?.leaf) ? saved?.etag : undefined;
  return failover.get(
    { path: ADVISORIES_PATH, headers: log.headers(), etag },
    async (response, server) => {
      const [fetched, isRegistry] = [new Date().toISOString(), server === connection];
      if (response.status === 304 && saved && etag && isRegistry)
        return { mirror: { ...saved, fetched }, isKept: true };
      const text = await listIn(server, response);
      const list = isRegistry ? text : await upstreamsList(server, text, log);
      const { body, standing, leaf, time } = await log.check(
        server,
        response,
        "advisories",
        list,
        saved?.leaf,
      );
      if (standing === "behind")
        throw new CogError(
          "stale-mirror",
          "its advisories are older than what this home has seen of the registry",
          {
            hint: "try again when the registry is up to date, or add `--offline` to use the last audit's",
          },
        );
      const { advisories } = parseReply(server.url, DatabaseSchema, body);
      const mirror: Mirror = { format: MIRROR_FORMAT, registry, fetched, leaf, advisories };
      if (isRegistry) return { mirror: { ...mirror, etag: response.headers.etag }, isKept: true };
      if (standing === "unproved") return { mirror: withSaved(mirror, saved), isKept: false };
      const isNews = !isDeepStrictEqual(leaf, saved?.leaf);
      return { mirror: { ...mirror, fetched: new Date(time ?? 0).toISOString() }, isKept: isNews };
    },
  );
}

async function listIn(server: Connection, response: HttpResponse): Promise<string> {
  if (response.status === 404) {
    throw new CogError("no-advisories", `it answered ${ADVISORIES_PATH} with status 404`, {
      hint: `check the registry's address; a static mirror needs a copy of ${ADVISORIES_PATH}`,
    });
  }
  if (response.status !== 200) throw await server.refusal(response);
  return readJsonText(server.url, response);
}

/** A pull-through mirror's list is its own, and leaves cogs out. It has its upstream's at another path. */
async function upstreamsList(
  mirror: Connection,
  text: string,
  { pins }: RegistryLog,
): Promise<string> {
  const [[pinned], [own]] = [pins.required, detachProofs(text).proofs];
  if (!pinned || !own || logId(own.key) === logId(pinned)) return text;
  const path = `${mirroredLogPath(logId(pinned))}advisories`;
  return mirror.send({ path }, async (response) =>
    response.status === 200 ? listIn(mirror, response) : text,
  );
}

/** A mirror that nothing checks can add advisories, but neither remove nor weaken one that the registry sent. */
function withSaved(mirror: Mirror, saved: Mirror | undefined): Mirror {
  const all = [...(saved?.advisories ?? []), ...mirror.advisories];
  return {
    ...mirror,
    advisories: [...new Map(all.map((one) => [JSON.stringify(one), one])).values()],
  };
}
