// A stream that cannot be written to never stops a command, since that could leave its work half-done.

import { CogError, messageOf, systemCode } from "../../lib/base/errors/index.ts";

/** The reader has seen enough, as in `cog tree | head`. */
const CLOSED_BY_READER = ["EPIPE", "ECONNRESET"];

/** There is nowhere left to report it. */
export function ignoreStderrErrors(): void {
  process.stderr.on("error", () => {});
}

/** Data that is lost in any other way than to a closed pipe, as on a full disk, fails the command when it ends. */
export function reportStdoutErrors(report: (error: CogError) => void): void {
  let isReported = false;
  process.stdout.on("error", (error) => {
    if (isReported || CLOSED_BY_READER.includes(systemCode(error) ?? "")) return;
    isReported = true;
    const earlierCode = process.exitCode;
    report(new CogError("io", "the output could not be written", { causes: [messageOf(error)] }));
    process.exitCode = earlierCode;
    process.once("exit", (code) => (process.exitCode = code || 1));
  });
}
