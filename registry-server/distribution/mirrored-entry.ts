import * as v from "valibot";
import { type CogIndex, CogIndexSchema } from "../../lib/formats/protocol/index.ts";

/** Skips validation, since the entry was checked before it was stored. */
export function parseMirrored(json: string): CogIndex {
  return v.parse(CogIndexSchema, JSON.parse(json));
}
