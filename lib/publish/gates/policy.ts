import { baselineOf, breakingRefusal } from "../../public-api/compatibility/index.ts";
import { PolicySchema } from "../../formats/protocol/index.ts";
import type { Gate, PendingRelease, Problem } from "../model.ts";

/** Applies the operator's `--forbid-breaking` to the API gate. The registry is asked only if it matters. */
export function underPolicy(apiGate: Gate): Gate {
  return (batch) => {
    const { connection } = batch.context.registry();
    let policy: Promise<{ forbidBreaking: boolean } | undefined> | undefined;
    const isForbidden = async (): Promise<boolean> => {
      policy ??= connection.callIfServed({ path: "/v1/policy" }, PolicySchema);
      return (await policy)?.forbidBreaking ?? false;
    };
    const [lenient, strict] = [apiGate(batch), apiGate({ ...batch, allowBreaking: undefined })];
    return async (pending) => {
      if (batch.allowBreaking !== undefined && !(await isForbidden())) return lenient(pending);
      const problems = await strict(pending);
      if (!problems.some(isBreak) || !(await isForbidden())) return problems;
      return problems.map((problem) =>
        isBreak(problem) ? asForbidden(problem, pending) : problem,
      );
    };
  };
}

function isBreak({ code }: Problem): boolean {
  return code === "breaking-change";
}

/** Gives `problem` the code and the hint that the registry would send. */
function asForbidden(problem: Problem, { cog, index }: PendingRelease): Problem {
  const baseline = index && baselineOf(cog.manifest.cog.version, index);
  if (baseline === undefined) return problem;
  const { code, hint } = breakingRefusal(baseline.version, [], { mayExcuse: false });
  return { code, message: problem.message, causes: problem.causes, hint };
}
