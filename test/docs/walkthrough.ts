// Runs the commands of a page as a reader would, and compares their output with what the page shows.

import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { installStandIn } from "../../scripts/stand-in/index.ts";
import { COG, NO_REGISTRY } from "../support/command.ts";
import { freePort } from "../support/free-port.ts";
import { scratch, writeTree } from "../support/scratch.ts";
import { parsePage } from "./pages.ts";
import { openShell } from "./shell.ts";

const SHOWN_HOME = "/home/alice";
const SHOWN_PORT = "7878";
const NEEDS_COMPILER = /^(verum|cog (build|check|run|test))\b/;

interface Step {
  command: string;
  /** The lines of output that the page shows, if it shows any. */
  shown?: string[];
}

/** A `console` block has commands after `$ `, each with its output. An `sh` block has only commands. */
export function stepsOf(page: string): Step[] {
  return parsePage(page).flatMap(({ info, content }): Step[] => {
    const linesOf = (text: string) => text.trimEnd().split("\n");
    if (info === "sh") return linesOf(content).map((command) => ({ command }));
    if (info !== "console") return [];
    return content
      .split(/^\$ /m)
      .slice(1)
      .map(linesOf)
      .map(([command, ...shown]) => ({ command: command!, shown }));
  });
}

/** Keys and checksums differ in each run, and a page shortens them with `...`. Sizes vary with them. */
function masked(output: string): string {
  return output
    .replace(/\b[0-9a-f]{8}(\.\.\.|[0-9a-f]{56})/g, "[hex]")
    .replace(/\b[\d.]+ (B|KiB)\b/g, "[size]");
}

/** Runs `steps` in a new home, with a free port in place of the page's. Returns the last one's output. */
export async function follow(steps: readonly Step[]): Promise<string> {
  const [home, port] = [scratch(), String(await freePort())];
  const bin = writeTree(scratch(), {
    cog: `#!/bin/sh\nexec "${process.execPath}" "${COG}" "$@"\n`,
  });
  chmodSync(join(bin, "cog"), 0o755);
  const run = openShell(home, {
    PATH: `${bin}:/usr/bin:/bin`,
    HOME: home,
    // The pages rely on the registry that the login saves. This blocks the built-in default.
    HTTPS_PROXY: NO_REGISTRY,
  });
  let last = "";
  for (const { command, shown } of steps) {
    // Until a page calls for the compiler, it shows what a reader without one sees.
    if (NEEDS_COMPILER.test(command)) installStandIn(bin);
    const { status, output } = await run(
      command.replaceAll(SHOWN_PORT, port).replace("registry serve", `$& --port ${port}`),
      command.endsWith("&") ? shown?.length : 0,
    );
    last = output.replaceAll(home, SHOWN_HOME).replaceAll(`:${port}`, `:${SHOWN_PORT}`);
    expect(status, `${command}\n${last}`).toBe(0);
    if (shown) expect(masked(last), command).toBe(masked(shown.join("\n")));
  }
  return last;
}
