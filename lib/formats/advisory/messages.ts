import * as v from "valibot";

export const ADVISORIES_PATH = "/v1/advisories";
export const ADVISORIES_FORMAT = 1;

/** Advisories are read one by one, so that an invalid one cannot hide the others. */
export const DatabaseSchema = v.object({
  format: v.literal(ADVISORIES_FORMAT, "this version of cog does not read that format"),
  advisories: v.array(v.unknown()),
});

export const ReceiptSchema = v.object({ id: v.string(), updated: v.boolean() });
export type Receipt = v.InferOutput<typeof ReceiptSchema>;
