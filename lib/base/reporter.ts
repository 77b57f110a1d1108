// How libraries tell of their work without printing.

export interface Progress {
  advance(bytes: number): void;
  finish(): void;
}

export interface Reporter {
  /** One finished step, Cargo style: `status("Added", "gears 1.0.0")`. */
  status(verb: string, detail: string): void;
  warn(message: string): void;
  /** A decision and its reason. Present only under `--verbose`, so that no text is built without it. */
  explain?: (verb: string, detail: string) => void;
  /** A transfer of `totalBytes`, which the last `status` has named. */
  progress(totalBytes: number): Progress;
}
