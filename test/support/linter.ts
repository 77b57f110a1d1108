import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, writeTree } from "./scratch.ts";

// The linter accepts the flag in LINT_FLAG, rejects others as clap does, and fails on `TODO` in src/lib.vr.
const PROGRAM = `#!${process.execPath}
const fs = require("node:fs");
const args = process.argv.slice(2);
fs.appendFileSync(__dirname + "/calls", JSON.stringify({ args, cwd: process.cwd(), env: process.env }) + "\\n");
const unknown = args.find((arg) => arg.startsWith("--") && arg !== (process.env.LINT_FLAG ?? "--strict"));
if (unknown) {
  console.error("error: unexpected argument '" + unknown + "' found");
  process.exit(2);
}
if (fs.readFileSync("src/lib.vr", "utf8").includes("TODO")) {
  console.log("src/lib.vr: unfinished work");
  process.exit(1);
}
`;

/** A small real linter named `verum`, in a folder that can be the whole PATH. */
export function linter() {
  const folder = writeTree(scratch(), { verum: PROGRAM });
  const [program, log] = [join(folder, "verum"), join(folder, "calls")];
  chmodSync(program, 0o755);
  const calls = (): { args: string[]; cwd: string; env: Record<string, string> }[] =>
    existsSync(log)
      ? readFileSync(log, "utf8")
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line))
      : [];
  return { folder, program, calls };
}
