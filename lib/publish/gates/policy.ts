import { baselineOf, breakingRefusal } from "../../public-api/compatibility/index.ts";
import { PolicySchema } from "../../formats/protocol/index.ts";
import type { Gate, PendingRelease, Problem } from "../model.ts";

/** Holds the API gate to the operator's `--forbid-breaking`. The registry is asked only if it matters. */
export function underPolicy(apiGate: Gate): Gate {
  return (batch) => {
    const { connection } = batch.context.registry();
    let policy: Promise<{ forbidBreaking: boolean } | undefined> | undefined;
    const isForbidden = async (): Promise<boolean> => {
      policy ??= connection.callIfServed({ path: "/v1/policy" }, PolicySchema);
      return (await policy)?.forbidBreaking ?? false;
    };
    const [excusing, strict] = [apiGate(batch), apiGate({ ...batch, allowBreaking: undefined })];
    return async (parcel) => {
      if (batch.allowBreaking !== undefined && !(await isForbidden())) return excusing(parcel);
      const problems = await strict(parcel);
      if (!problems.some(isBreak) || !(await isForbidden())) return problems;
      return problems.map((problem) => (isBreak(problem) ? inexcusable(problem, parcel) : problem));
    };
  };
}

function isBreak({ code }: Problem): boolean {
  return code === "breaking-change";
}

/** With the code and the hint that the registry would answer. */
function inexcusable(problem: Problem, { cog, index }: PendingRelease): Problem {
  const baseline = index && baselineOf(cog.manifest.cog.version, index);
  if (baseline === undefined) return problem;
  const { code, hint } = breakingRefusal(baseline.version, [], { mayExcuse: false });
  return { code, message: problem.message, causes: problem.causes, hint };
}
