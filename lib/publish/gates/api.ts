import { breakingRefusal, describeBreaks } from "../../public-api/compatibility/index.ts";
import { CogError } from "../../base/errors/index.ts";
import { mapLimited } from "../../base/tasks/index.ts";
import type { Batch, Gate, PendingRelease, Problem } from "../model.ts";
import { label } from "../refusal.ts";
import { findBreaks } from "../released-api.ts";

const DOWNLOADS_AT_ONCE = 8;

/** The first check starts the download of every baseline, so that their round trips overlap. */
export const apiGate: Gate = (batch) => {
  const { releases } = batch;
  let results: Promise<Problem[][]> | undefined;
  return async (pending) => {
    results ??= mapLimited(releases, DOWNLOADS_AT_ONCE, (each) => apiProblems(batch, each));
    return (await results)[releases.indexOf(pending)] ?? [];
  };
};

async function apiProblems(
  { context, allowBreaking }: Batch,
  pending: PendingRelease,
): Promise<Problem[]> {
  try {
    const found = await findBreaks(context, pending);
    if (found === undefined) return [];
    const { baseline, breaks } = found;
    if (allowBreaking === undefined)
      return [breakingRefusal(baseline, breaks, { mayExcuse: true })];
    const heading = `${label(pending.cog)} breaks the API of ${baseline}; its users will see your reason`;
    context.reporter.warn([heading, ...describeBreaks(breaks)].join("\n  "));
    return [];
  } catch (error) {
    if (error instanceof CogError) return [error];
    throw error;
  }
}
