// How libraries tell of their work without printing.

export interface Progress {
  advance(bytes: number): void;
  finish(): void;
}

/**
 * Returns a function that takes the position in one file of `size` bytes. Each byte advances `progress`
 * once, however often a retry goes back, and none past `size` does.
 */
export function trackFile(progress: Progress, size: number): (position: number) => void {
  let furthest = 0;
  return (position) => {
    const gain = Math.min(position, size) - furthest;
    if (gain <= 0) return;
    furthest += gain;
    progress.advance(gain);
  };
}

export interface Reporter {
  /** One finished step, Cargo style: `status("Added", "gears 1.0.0")`. */
  status(verb: string, detail: string): void;
  warn(message: string): void;
  /** A decision and its reason. Present only under `--verbose`, so that no text is built without it. */
  explain?: (verb: string, detail: string) => void;
  /** A transfer of `totalBytes`, or of an unknown size, which the last `status` has named. */
  progress(totalBytes?: number): Progress;
}
