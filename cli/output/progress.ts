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

export function progressBar(totalBytes: number): Progress {
  let done = 0;
  let drawnAt = 0;
  const draw = (): void => {
    if (Date.now() - drawnAt < REDRAW_MS) return;
    const filled = Math.floor((BAR_WIDTH * done) / Math.max(totalBytes, 1));
    const bar = "=".repeat(filled).padEnd(BAR_WIDTH);
    process.stderr.write(
      `${CLEAR_LINE}${INDENT} [${bar}] ${byteSize(done)} of ${byteSize(totalBytes)}`,
    );
    [isShown, drawnAt] = [true, Date.now()];
  };
  draw();
  return {
    advance(bytes) {
      done += bytes;
      draw();
    },
    finish: clearProgress,
  };
}
