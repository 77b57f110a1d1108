import type { Reporter } from "../../lib/base/reporter.ts";
import { clearProgress, progressBar } from "./progress.ts";
import { inert, isInteractive, paint } from "./terminal.ts";

const VERB_WIDTH = 12;
// oxlint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*[mK]/g;

let warnings = 0;
let quiet = false;

export function hasWarned(): boolean {
  return warnings > 0;
}

/** One line on stderr, in place of any progress bar. `line` must be inert already. */
export function writeLine(line: string): void {
  clearProgress();
  process.stderr.write(`${line}\n`);
}

/** Advice for the person, on stderr. */
export function note(text: string): void {
  if (!quiet) writeLine(inert(text));
}

/** Passes on a piece of the compiler's output. It may quote a dependency's text, so it loses its colours too. */
export function relay(text: string, stream: "stdout" | "stderr"): void {
  process[stream].write(inert(text.replace(COLOUR, "").replace(/\r\n?/g, "\n")));
}

export const reporter: Reporter = {
  status(verb, detail) {
    if (!quiet) writeLine(`${paint("green", verb.padStart(VERB_WIDTH))} ${inert(detail)}`);
  },
  warn(message) {
    warnings++;
    writeLine(`${paint("yellow", "warning")}: ${inert(message)}`);
  },
  progress: (totalBytes) =>
    !quiet && isInteractive() ? progressBar(totalBytes) : { advance() {}, finish() {} },
};

/** Drops status lines, advice and progress. Warnings stay, since they name what cog did not obey. */
export function beQuiet(): void {
  quiet = true;
}

export function isQuiet(): boolean {
  return quiet;
}

export function beVerbose(): void {
  reporter.explain = (verb, detail) =>
    writeLine(`${paint("cyan", verb.padStart(VERB_WIDTH))} ${inert(detail)}`);
}
