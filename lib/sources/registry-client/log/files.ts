// What a home remembers of one registry's log. Unlike a cache, it is never cleaned.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as v from "valibot";
import { CogError } from "../../../base/errors/index.ts";
import { ifExists } from "../../../base/files/index.ts";
import { sha256Hex } from "../../../formats/signing/index.ts";

export const LOG_STATE_FORMAT = 1;

export function logFolder(home: string, url: string): string {
  return join(home, "logs", `cog-v${LOG_STATE_FORMAT}`, sha256Hex(url).slice(0, 32));
}

/** A damaged file is an error, since to go on without it would be to trust anew in silence. */
export function readLogState<Schema extends v.GenericSchema>(
  path: string,
  schema: Schema,
): v.InferOutput<Schema> | undefined {
  const text = ifExists(() => readFileSync(path, "utf8"));
  if (text === undefined) return undefined;
  const state = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), text);
  if (state.success) return state.output;
  throw new CogError("invalid-log-state", `${path} is damaged, or from a newer cog`, {
    hint: `restore it; or delete ${dirname(path)}, to trust that registry as at first contact`,
  });
}
