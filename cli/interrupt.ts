import { abandonWork, beforeFirstTemporary } from "../lib/files/index.ts";

const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/**
 * Makes Ctrl-C remove unfinished work. A handler runs only between steps, so a step that replaces
 * files is never cut in two; while there is nothing to remove, the signal ends the command at once.
 */
export function tidyUpOnSignals(): void {
  beforeFirstTemporary(() => {
    for (const [signal, code] of Object.entries(EXIT_CODES))
      process.on(signal, () => process.exit(code));
    process.once("exit", abandonWork);
  });
}

/** For a command that has its own way to stop. */
export function leaveSignalsAlone(): void {
  beforeFirstTemporary(undefined);
}
