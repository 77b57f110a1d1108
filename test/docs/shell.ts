import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

const END = "[exit status]";

/** One shell for a series of commands, so that `cd` and background jobs last. Stderr joins stdout. */
export function openShell(cwd: string, env: NodeJS.ProcessEnv) {
  const shell = spawn("/bin/sh", { cwd, env, detached: true });
  const closed = once(shell, "close");
  onTestFinished(async () => {
    // The shell leads a process group, which has its background jobs too.
    process.kill(-shell.pid!, "SIGKILL");
    await closed;
  });
  shell.stdin.write("exec 2>&1\n");
  const lines = createInterface(shell.stdout)[Symbol.asyncIterator]();

  /** A background job can print after it has returned, so `awaited` is how many lines to wait for. */
  return async function run(command: string, awaited = 0) {
    shell.stdin.write(`{ ${command}\n} < /dev/null; echo "${END}$?"\n`);
    const output: string[] = [];
    let status: number | undefined;
    while (status === undefined || output.length < awaited) {
      const { done, value } = await lines.next();
      if (done) throw new Error(`the shell ended at \`${command}\`:\n${output.join("\n")}`);
      if (value.startsWith(END)) status = Number(value.slice(END.length));
      else output.push(value);
    }
    return { status, output: output.join("\n") };
  };
}
