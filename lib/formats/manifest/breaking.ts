import { CogError } from "../../base/errors/index.ts";
import { LIMITS } from "../../base/limits.ts";

/** Consumers see the reason in their terminals, so it is one short line. */
export function checkBreakingReason(reason: string): string {
  const limit = LIMITS.breakingReasonLength;
  if (reason.trim() !== "" && reason.length <= limit && !/\p{Cc}/u.test(reason)) return reason;
  throw new CogError(
    "invalid-reason",
    `the reason for a breaking release must be one line of 1 to ${limit} characters`,
    { hint: "say in a sentence why the break could not wait for a new major version" },
  );
}
