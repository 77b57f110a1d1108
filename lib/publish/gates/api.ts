import { breakingRefusal, describeBreaks } from "../../compatibility/index.ts";
import { CogError } from "../../errors/index.ts";
import type { Gate } from "../model.ts";
import { label } from "../refusal.ts";
import { findBreaks } from "../released-api.ts";

export const apiGate: Gate =
  ({ context, allowBreaking }) =>
  async (parcel) => {
    try {
      const found = await findBreaks(context, parcel);
      if (found === undefined) return [];
      const { baseline, breaks } = found;
      if (allowBreaking === undefined)
        return [breakingRefusal(baseline, breaks, { mayExcuse: true })];
      const heading = `${label(parcel.cog)} breaks the API of ${baseline}; its users will see your reason`;
      context.reporter.warn([heading, ...describeBreaks(breaks)].join("\n  "));
      return [];
    } catch (error) {
      if (error instanceof CogError) return [error];
      throw error;
    }
  };
