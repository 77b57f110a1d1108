import { spawn } from "node:child_process";
import { systemCode } from "../errors/index.ts";
import type { Environment } from "../home/index.ts";
import type { CommandLine } from "./command.ts";

export type Outcome =
  | { readonly kind: "passed" }
  | { readonly kind: "not-started"; readonly code: string }
  /** `output` is the end of both streams, and `ending` is such as "exited with 1". */
  | { readonly kind: "failed"; readonly ending: string; readonly output: string };

const SECRET_VARIABLE = /^VERUM_(?:.*_)?(?:TOKEN|SIGNING_KEY)(?:_|$)/i;
const KEPT_CHARACTERS = 16_384;

/** Runs a command in `folder`, with no shell, no input and none of our secrets. */
export function runCommand(
  [program, ...args]: CommandLine,
  folder: string,
  environment: Environment,
): Promise<Outcome> {
  const env = Object.fromEntries(
    Object.entries(environment).filter(([name]) => !SECRET_VARIABLE.test(name)),
  );
  return new Promise((resolve) => {
    const child = spawn(program, args, {
      cwd: folder,
      env,
      stdio: ["ignore", "pipe", "pipe"],
      windowsHide: true,
    });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        output = (output + text).slice(-KEPT_CHARACTERS);
      });
    }
    child.on("error", (error) =>
      resolve({ kind: "not-started", code: systemCode(error) ?? error.message }),
    );
    child.on("close", (status, signal) => {
      const ending = signal ? `was ended by ${signal}` : `exited with ${status}`;
      resolve(status === 0 ? { kind: "passed" } : { kind: "failed", ending, output });
    });
  });
}
