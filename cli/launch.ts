#!/usr/bin/env node
// The `cog` command. It tries the install cache, and otherwise loads the bundle that holds the command.

import { messageOf } from "../lib/base/errors/index.ts";
import { runCompiled } from "../lib/base/v8-cache.ts";
import { type Invocation, isInPlace, lookUp } from "../lib/install/cache/index.ts";
import { enterFolder, workingFolder } from "./folders.ts";
import { leadingOptions, setUpOutput, valuesOf, wordsOf } from "./global-options.ts";
import { installWords, invocation } from "./invocation.ts";
import { showLinks } from "./output/links.ts";
import { reporter } from "./output/reporter.ts";
import { ignoreStderrErrors } from "./output/streams.ts";
import { SCRIPTS } from "./scripts.ts";

const CHUNKS = `${import.meta.dirname}/chunks`;

function runScript(name: string): void {
  const keepCompiled = runCompiled(`${CHUNKS}/${name}.cjs`, require);
  // A failure or `--help` has run too little to be worth keeping.
  process.once("exit", (code) => {
    if (code === 0 && !process.argv.some((word) => /^-(h|-help)$/.test(word))) keepCompiled();
  });
}

/** Obeys the common options, as the full install would. Returns why that must run instead, if it must. */
function prepareInstall(): Invocation | string {
  const { common, deciding } = installWords();
  try {
    setUpOutput(common);
    // A fingerprint has paths that start from the working folder.
    if (valuesOf(common, "--manifest-path").length > 0) return "`--manifest-path` is given";
    const folders = valuesOf(common, "--directory");
    enterFolder(folders);
    if (folders.length > 0) {
      // The full install follows `-C` too, which a relative one would not survive.
      const others = common.filter(({ option }) => option.long !== "--directory");
      process.argv.splice(2, Infinity, "-C", workingFolder(), ...wordsOf(others), ...deciding);
    }
    return invocation();
  } catch (error) {
    return messageOf(error);
  }
}

/** What a cached install placed, or else why the full install must run. */
async function installFromCache(): Promise<{ total: number; hasChanged: boolean } | string> {
  const asked = prepareInstall();
  if (typeof asked === "string") return asked;
  const hit = lookUp(asked);
  if (typeof hit === "string") return hit;
  const { found } = hit;
  const total = found.links.length;
  const names = (): string => found.links.map(({ name }) => name).join(", ") || "nothing";
  reporter.explain?.("Reusing", `an install that read the same inputs, and chose ${names()}`);
  if (isInPlace(found, asked.folder)) return { total, hasChanged: false };
  reporter.explain?.(
    "Checking",
    "the store, since links or archives differ, or the machine restarted",
  );
  const { placeAgain } = require(`${CHUNKS}/place-again.cjs`) as typeof import("./place-again.ts");
  const placed = await placeAgain(asked, hit, reporter);
  return typeof placed === "string" ? placed : { total, ...placed };
}

async function install(): Promise<void> {
  ignoreStderrErrors();
  const cached = await installFromCache();
  if (typeof cached !== "string") return showLinks(cached.total, cached.hasChanged);
  reporter.explain?.("Installing", `in full, because ${cached}`);
  runScript("install");
}

const [command = ""] = leadingOptions(process.argv.slice(2)).rest;
const script = Object.keys(SCRIPTS).find((name) => SCRIPTS[name]?.includes(command));
// The scripts are minified, which would make a trace useless.
if (script === undefined || process.env.COG_TRACE) void import("./main.ts");
else if (command === "install") void install();
else runScript(script);
