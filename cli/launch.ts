#!/usr/bin/env node
// The `cog` command. Some commands are mostly start-up, so they have short cuts; all else goes to `main.ts`.

import { existsSync } from "node:fs";
import { isCompiled, runCompiled } from "../lib/base/v8-cache.ts";
import { linksIfUnchanged } from "../lib/install/stamp/index.ts";
import { invocation } from "./invocation.ts";
import { showLinks } from "./output/links.ts";
import { SCRIPTS } from "./scripts.ts";

const CHUNKS = `${import.meta.dirname}/chunks`;

function runScript(name: string): void {
  const script = `${CHUNKS}/${name}.cjs`;
  const keepCompiled = runCompiled(script, require);
  // A failure or `--help` has run too little to be worth keeping.
  process.once("exit", (code) => {
    if (code === 0 && !process.argv.some((word) => /^-(h|-help)$/.test(word))) keepCompiled();
  });
  // Compiled code holds only under the flags that it was made with, so they change once it is all loaded.
  process.once("worker", (thread) =>
    thread.once("message", () => {
      if (isCompiled(script) && isCompiled(`${CHUNKS}/unpack.cjs`)) spareTheCores();
    }),
  );
}

/** While every core unpacks, V8's own helpers and a growing heap cost more than they bring. */
function spareTheCores(): void {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--no-opt --no-parallel-scavenge --semi-space-growth-factor=1");
}

async function installUnlessKnown(): Promise<void> {
  const unchanged = linksIfUnchanged(invocation());
  if (unchanged !== undefined) return showLinks(unchanged, false);
  if (existsSync("Verum.lock") && !existsSync("target")) {
    const { linksIfReplayed } = require(`${CHUNKS}/replay.cjs`) as typeof import("./replay.ts");
    const replayed = await linksIfReplayed(invocation());
    if (replayed !== undefined) return showLinks(replayed, true);
  }
  runScript("install");
}

const [, , command = ""] = process.argv;
const script = Object.keys(SCRIPTS).find((name) => SCRIPTS[name]?.includes(command));
// The short cuts' code is minified, which would make a trace useless.
if (script === undefined || process.env.COG_TRACE) void import("./main.ts");
else if (command === "install") void installUnlessKnown();
else runScript(script);
