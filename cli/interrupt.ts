import type { ChildProcess } from "node:child_process";
import { once, setMaxListeners } from "node:events";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { abandonWork, beforeFirstTemporary, ifAbandoned } from "../lib/base/files/index.ts";

const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGQUIT: 131, SIGTERM: 143 } as const;

const FORWARDED_SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const;

let stopWork: ((exitCode: number) => void) | undefined;

/**
 * Makes Ctrl-C remove unfinished work. A handler runs only between steps, so a step that replaces
 * files is never interrupted; while there is nothing to remove, the signal ends the command at once.
 */
export function tidyUpOnSignals(): void {
  beforeFirstTemporary(() => {
    for (const [signal, code] of Object.entries(EXIT_CODES))
      process.on(signal, () => (stopWork ? stopWork(code) : process.exit(code)));
    process.once("exit", abandonWork);
  });
}

/** For a command that has its own way to stop. */
export function leaveSignalsAlone(): void {
  beforeFirstTemporary(undefined);
}

/** For work that runs other programs: Ctrl-C asks it to stop them, and ends the command once it has. */
export async function untilInterrupted<T>(work: (stop: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const forget = ifAbandoned(() => controller.abort());
  stopWork = (exitCode) => controller.abort(exitCode);
  try {
    return await work(controller.signal);
  } finally {
    stopWork = undefined;
    forget();
    if (controller.signal.aborted) process.exit(Number(controller.signal.reason));
  }
}

/** Lets `child`, which has our terminal, decide what a signal means. Returns its status, or dies of the signal that it died of. */
export async function untilEnded(child: ChildProcess): Promise<number> {
  const hasTerminal = [0, 1, 2].some(isatty);
  const forward = (signal: NodeJS.Signals): void => {
    // A terminal sends these two to the child as well.
    if (!hasTerminal || (signal !== "SIGINT" && signal !== "SIGQUIT")) child.kill(signal);
  };
  stopWork = () => {};
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  try {
    const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals | null];
    if (signal === null) return code ?? 1;
    // A shell stops a script only if Ctrl-C killed its command. Other signals would dump our core, or be ignored.
    if (["SIGHUP", "SIGINT", "SIGTERM"].includes(signal)) {
      abandonWork();
      process.removeAllListeners(signal).kill(process.pid, signal);
    }
    return 128 + constants.signals[signal];
  } finally {
    stopWork = undefined;
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  }
}
