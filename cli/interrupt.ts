import { setMaxListeners } from "node:events";
import { abandonWork, beforeFirstTemporary, ifAbandoned } from "../lib/files/index.ts";

const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGQUIT: 131, SIGTERM: 143 } as const;

let stopWork: ((exitCode: number) => void) | undefined;

/**
 * Makes Ctrl-C remove unfinished work. A handler runs only between steps, so a step that replaces
 * files is never cut in two; while there is nothing to remove, the signal ends the command at once.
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
