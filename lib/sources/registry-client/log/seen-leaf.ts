import * as v from "valibot";
import { DigestSchema } from "../../../formats/protocol/index.ts";

/** The leaf that proved a stored reply. `log` is the id of the pins under which it did. */
export const SeenLeafSchema = v.object({
  log: v.string(),
  position: v.number(),
  digest: DigestSchema,
});
export type SeenLeaf = v.InferOutput<typeof SeenLeafSchema>;

export function isLaterLeaf(leaf: SeenLeaf | undefined, other: SeenLeaf | undefined): boolean {
  return leaf !== undefined && leaf.log === other?.log && leaf.position > other.position;
}
