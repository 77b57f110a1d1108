import { CogError, messageOf, systemCode } from "../../lib/base/errors/index.ts";
import { brokenLinkAt } from "../../lib/base/files/index.ts";
import { writeLine } from "./reporter.ts";
import { inert, paint } from "./terminal.ts";

export const USAGE_EXIT = 2;

const SYSTEM_FAILURES: Readonly<Record<string, readonly [problem: string, hint: string]>> = {
  ENOSPC: ["the disk is full", "free some space and run the command again"],
  EDQUOT: ["the disk quota is used up", "free some space and run the command again"],
  EFBIG: ["a file is larger than this system allows", "raise the limit with `ulimit -f`"],
  EACCES: [
    "permission was denied",
    "check who owns that path; `sudo chown -R` takes back what a command run as root has left",
  ],
  EPERM: [
    "permission was denied",
    "check who owns that path, and that no other program, such as a virus scanner, holds it",
  ],
  EBUSY: [
    "a file is busy",
    "close the program that holds it, such as a virus scanner or an editor, and run the command again",
  ],
  EROFS: ["the file system is read-only", "use a folder that can be written to"],
  EMFILE: ["too many files are open", "raise the limit with `ulimit -n`"],
};

/** What the system may say when a path leads through a broken link. */
const LINK_FAILURES = new Set(["ELOOP", "ENOENT", "ENOTDIR", "EEXIST"]);

/** Wrong usage that the option parser cannot see; it exits with 2. */
export function usageError(message: string, hint?: string): CogError {
  return new CogError("usage", message, { hint });
}

export function showFailure(thrown: unknown): void {
  const { code, message, causes, hint } = asCogError(thrown);
  const lines = [`${paint("red", `error[${code}]`)}: ${inert(message)}`];
  for (const [index, cause] of causes.flatMap((text) => text.split("\n")).entries()) {
    lines.push(`${index === 0 ? "  cause:" : "        "} ${inert(cause)}`);
  }
  if (hint)
    lines.push("", ...hint.split("\n").map((line) => `${paint("cyan", "hint")}: ${inert(line)}`));
  if (process.env.COG_TRACE && thrown instanceof Error) lines.push("", inert(thrown.stack ?? ""));
  writeLine(lines.join("\n"));
  process.exitCode = code === "usage" ? USAGE_EXIT : 1;
}

function asCogError(thrown: unknown): CogError {
  if (thrown instanceof CogError) return thrown;
  const causes = [messageOf(thrown)];
  const code = systemCode(thrown);
  if (code === undefined || code.startsWith("ERR_")) {
    const hint = "this is a fault in cog; please report it with the output under `COG_TRACE=1`";
    return new CogError("internal", "something unexpected happened", { causes, hint });
  }
  const { path, dest } = thrown as { path?: unknown; dest?: unknown };
  const paths = [dest, path].filter((one) => typeof one === "string");
  const broken = LINK_FAILURES.has(code) ? paths.map(brokenLinkAt).find(Boolean) : undefined;
  if (broken) return broken;
  const [problem, hint] = SYSTEM_FAILURES[code] ?? ["the operating system refused an operation"];
  return new CogError("io", problem, { causes, hint });
}
