import { chmodSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { scratch, writeTree } from "./scratch.ts";

// The "bytecode" is src/lib.vr followed by that of each dependency. The compiler fails on `ERROR`
// in any of them, and while a file `hold-<name>` is beside it, it waits on that cog.
const PROGRAM = `#!${process.execPath}
const fs = require("node:fs");
const { env } = process;
const args = process.argv.slice(2);
if (args[0] === "--version") return console.log("verum " + (env.COMPILER_VERSION ?? "0.32.0"));
if (args[0] === "check") process.exit(1);
const call = { name: env.COG_NAME, args, cwd: process.cwd(), env, pid: process.pid };
fs.appendFileSync(__dirname + "/calls", JSON.stringify(call) + "\\n");
const out = "target/" + (args.includes("--release") ? "release" : "debug");
fs.mkdirSync(out + "/vbc", { recursive: true });
fs.writeFileSync(out + "/" + env.COG_NAME, "#!/bin/sh\\necho ran\\n", { mode: 0o755 });
process.on("SIGTERM", () => process.exit(0));
(function finish() {
  if (fs.existsSync(__dirname + "/hold-" + env.COG_NAME)) return setTimeout(finish, 20);
  const source = fs.readFileSync("src/lib.vr", "utf8");
  const remark = /ERROR|WARNING/.exec(source)?.[0];
  if (remark) console.error(process.cwd() + "/src/lib.vr: " + remark);
  if (remark === "ERROR") process.exit(3);
  if (source.includes("LINK")) fs.symlinkSync(process.cwd() + "/verum.toml", out + "/stray");
  const needed = fs.readdirSync("target/cogs").sort().map((name) => {
    if (fs.readFileSync("target/cogs/" + name + "/src/lib.vr", "utf8") === "ERROR") process.exit(3);
    const code = fs.readFileSync("target/.verum-cache/" + name + "/vbc/lib.vbc", "utf8");
    if (!code.startsWith(fs.readFileSync("target/cogs/" + name + "/src/lib.vr", "utf8")))
      throw new Error(name + " was built from other sources");
    return code.split("\\n")[0] + "\\n";
  });
  fs.writeFileSync(env.COG_OUT_DIR + "/vbc/lib.vbc", source + needed.join(""));
  fs.writeFileSync("src/lib.vr", "the compiler may write here");
})();
`;

interface Call {
  name: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  pid: number;
}

/** A small real compiler named `verum`, in a folder that can be the whole PATH. */
export function compiler() {
  const folder = writeTree(scratch(), { verum: PROGRAM, calls: "" });
  const [program, log] = [join(folder, "verum"), join(folder, "calls")];
  chmodSync(program, 0o755);
  const calls = (): Call[] =>
    readFileSync(log, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  let seen = 0;
  return {
    program,
    calls,
    env: { PATH: folder },
    /** The cogs that the compiler was started on since the last call. */
    started: (): string[] => {
      const fresh = calls().slice(seen);
      seen += fresh.length;
      return fresh.map(({ name }) => name);
    },
    /** Makes the compiler wait on the cog `name`. Returns the function that releases it. */
    hold: (name: string) => {
      writeTree(folder, { [`hold-${name}`]: "" });
      return () => rmSync(join(folder, `hold-${name}`));
    },
  };
}
