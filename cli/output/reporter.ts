import type { Progress, Reporter } from "../../lib/base/reporter.ts";
import { count } from "../../lib/base/text/index.ts";
import { inert, isInteractive, paint } from "./terminal.ts";

const VERB_WIDTH = 12;
const BAR_WIDTH = 24;
const REDRAW_MS = 80;
const CLEAR_LINE = "\r\x1b[K";
// oxlint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*[mK]/g;

let barIsShown = false;
let warnings = 0;

export function hasWarned(): boolean {
  return warnings > 0;
}

/** One line on stderr, in place of any progress bar. `line` must be inert already. */
export function writeLine(line: string): void {
  process.stderr.write(`${barIsShown ? CLEAR_LINE : ""}${line}\n`);
  barIsShown = false;
}

/** Advice for the person, on stderr. */
export function note(text: string): void {
  writeLine(inert(text));
}

/** Passes on a piece of the compiler's output. It may quote a dependency's text, so it loses its colours too. */
export function relay(text: string, stream: "stdout" | "stderr"): void {
  process[stream].write(inert(text.replace(COLOUR, "").replace(/\r\n?/g, "\n")));
}

export const reporter: Reporter = {
  status: (verb, detail) =>
    writeLine(`${paint("green", verb.padStart(VERB_WIDTH))} ${inert(detail)}`),
  warn(message) {
    warnings++;
    writeLine(`${paint("yellow", "warning")}: ${inert(message)}`);
  },
  progress(verb, total, noun) {
    reporter.status(verb, count(total, noun));
    return isInteractive() ? progressBar(total) : { advance() {}, finish() {} };
  },
};

export function beVerbose(): void {
  reporter.explain = (verb, detail) =>
    writeLine(`${paint("cyan", verb.padStart(VERB_WIDTH))} ${inert(detail)}`);
}

function progressBar(total: number): Progress {
  let done = 0;
  let drawnAt = 0;
  const draw = (): void => {
    if (Date.now() - drawnAt < REDRAW_MS) return;
    const bar = "=".repeat(Math.floor((BAR_WIDTH * done) / Math.max(total, 1))).padEnd(BAR_WIDTH);
    process.stderr.write(`${CLEAR_LINE}${" ".repeat(VERB_WIDTH)} [${bar}] ${done}/${total}`);
    [barIsShown, drawnAt] = [true, Date.now()];
  };
  draw();
  return {
    advance() {
      done++;
      draw();
    },
    finish() {
      if (barIsShown) process.stderr.write(CLEAR_LINE);
      barIsShown = false;
    },
  };
}
