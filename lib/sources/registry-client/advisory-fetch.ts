// A registry's advisories, from it or a mirror.

import { CogError } from "../../base/errors/index.ts";
import type { HttpResponse } from "../../base/http/index.ts";
import { ADVISORIES_PATH, DatabaseSchema } from "../../formats/advisory/index.ts";
import { detachProofs, logId, mirroredLogPath } from "../../formats/log/index.ts";
import type { RegistryClient } from "./client.ts";
import type { Connection } from "./connection.ts";
import type { Checked, RegistryLog, Reply } from "./log/check.ts";
import type { SeenLeaf } from "./log/seen-leaf.ts";
import { parseReply, readJsonText } from "./replies.ts";

interface Stored {
  readonly etag?: string | undefined;
  readonly leaf?: SeenLeaf | undefined;
}

export interface AdvisoryList extends Omit<Checked, "body">, Stored {
  readonly advisories: unknown[];
  readonly isMirrored: boolean;
}

/** `undefined` if the registry says that the `stored` list is current. */
export function fetchAdvisories(
  { connection, failover, log }: RegistryClient,
  stored: Stored | undefined,
): Promise<AdvisoryList | undefined> {
  const condition = log.conditionFor(stored);
  return failover.get(
    { path: ADVISORIES_PATH, headers: log.headers(), condition },
    async (response, server) => {
      const isMirrored = server !== connection;
      if (response.status === 304 && !isMirrored && condition?.isBelieved(response))
        return undefined;
      const own = await replyOf(server, response);
      const reply = (isMirrored && (await upstreamsReply(own, log))) || own;
      const { body, ...checked } = await log.check("advisories", reply, stored?.leaf);
      if (checked.standing === "behind") {
        throw new CogError(
          "stale-mirror",
          `the advisories at ${server.url} are older than what this home has seen of the registry`,
          {
            hint: "try again when that server has caught up, or add `--offline` to use the last audit's",
          },
        );
      }
      const { advisories } = parseReply(server.url, DatabaseSchema, body);
      return {
        ...checked,
        advisories,
        isMirrored,
        etag: !isMirrored && log.takesEtagOf(response) ? response.headers.etag : undefined,
      };
    },
  );
}

async function replyOf(server: Connection, response: HttpResponse): Promise<Reply> {
  if (response.status === 404) {
    throw new CogError("no-advisories", `it answered ${ADVISORIES_PATH} with status 404`, {
      hint: `check the registry's address; a static mirror needs a copy of ${ADVISORIES_PATH}`,
    });
  }
  if (response.status !== 200) throw await server.refusal(response);
  return { server, response, text: await readJsonText(server.url, response) };
}

/** A pull-through mirror's list is its own, and leaves cogs out. It has its upstream's at another path. */
async function upstreamsReply(
  { server, text }: Reply,
  { pins }: RegistryLog,
): Promise<Reply | undefined> {
  const [[pinned], [own]] = [pins.required, detachProofs(text).proofs];
  if (!pinned || !own || logId(own.key) === logId(pinned)) return undefined;
  return server.send({ path: `${mirroredLogPath(logId(pinned))}advisories` }, async (response) =>
    response.status === 200
      ? { ...(await replyOf(server, response)), isPassedOn: true }
      : undefined,
  );
}
