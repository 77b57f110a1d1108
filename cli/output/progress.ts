import type { Progress } from "../../lib/base/reporter.ts";
import { byteSize } from "../../lib/base/text/index.ts";

const INDENT = " ".repeat(12);
const BAR_WIDTH = 24;
const REDRAW_MS = 80;
const CLEAR_LINE = "\r\x1b[K";

let isShown = false;

/** Erases the bar, if there is one, so that a line can take its place. */
export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

export function progressBar(totalBytes: number = Infinity): Progress {
  let done = 0;
  let drawn = 0;
  const draw = (): void => {
    const filled = Math.floor((BAR_WIDTH * done) / Math.max(totalBytes, 1));
    const bar = "=".repeat(filled).padEnd(BAR_WIDTH);
    const hasTotal = totalBytes < Infinity;
    const figures = byteSize(done) + (hasTotal ? ` of ${byteSize(totalBytes)}` : "");
    const line = `${INDENT} ${hasTotal ? `[${bar}] ` : ""}${figures}`;
    // A line that wraps cannot be erased. A terminal that does not know its width says 0.
    const width = process.stderr.columns || Infinity;
    process.stderr.write(CLEAR_LINE + (line.length < width ? line : figures.slice(0, width - 1)));
    [isShown, drawn] = [true, done];
  };
  draw();
  // On a timer, so that the bytes that came just before a stall are shown too.
  const timer = setInterval(() => done !== drawn && draw(), REDRAW_MS).unref();
  return {
    advance(bytes) {
      done = Math.min(done + bytes, totalBytes);
    },
    finish() {
      clearInterval(timer);
      clearProgress();
    },
  };
}
