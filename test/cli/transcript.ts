import { expect } from "vitest";
import type { App } from "../support/project.ts";

/** What differs between two runs or two machines. */
const MASKS: [RegExp, string][] = [
  [/127\.0\.0\.1:\d{2,}/g, "127.0.0.1:[PORT]"],
  [/\b[0-9a-f]{64}\b/g, "[HASH]"],
  [/\d{4}-\d\d-\d\d(T[\d:.]+Z)?/g, "[DATE]"],
  // Compressed sizes depend on the version of zlib.
  [/\b\d+(\.\d+)? (B|[kKM]i?B)\b/g, "[SIZE]"],
];

/** Runs commands, and records the exit code and both streams of each for one snapshot. */
export class Transcript {
  readonly #entries: string[] = [];

  /** `line` is split at its spaces. */
  async run(app: App, line: string): Promise<void> {
    // No programs on the PATH, so that it does not matter whether `verum` is installed.
    const env = { PATH: app.home };
    const { code, stdout, stderr } = await app.run(line.split(" "), { env }).finished;
    const streams = Object.entries({ stdout, stderr })
      .filter(([, text]) => text !== "")
      .map(([name, text]) => `--- ${name}\n${text}`);
    const entry = `$ cog ${line}\nexit code ${code}\n${streams.join("")}`
      .replaceAll(app.folder, "[PROJECT]")
      .replaceAll(app.home, "[HOME]");
    this.#entries.push(MASKS.reduce((text, [pattern, mask]) => text.replace(pattern, mask), entry));
  }

  matches(name: string): Promise<void> {
    return expect(this.#entries.join("\n")).toMatchFileSnapshot(`snapshots/${name}.txt`);
  }
}
