#!/usr/bin/env node
// The `cog` command. An install is mostly start-up, so it has two short cuts; all else goes to `main.ts`.

import { runCompiled } from "../lib/compiled/index.ts";
import { linksIfUnchanged } from "../lib/stamp/index.ts";
import { invocation } from "./invocation.ts";
import { showLinks } from "./output/links.ts";

// The short cuts' code is minified, which would make a trace useless.
if (process.argv[2] === "install" && !process.env.COG_TRACE) {
  const links = linksIfUnchanged(invocation());
  if (links !== undefined) showLinks(links, false);
  else {
    const keepCompiled = runCompiled(`${import.meta.dirname}/chunks/install.cjs`, require);
    // A failure or `--help` has run too little to be worth keeping.
    process.once("exit", (code) => {
      if (code === 0 && !process.argv.some((word) => /^-(h|-help)$/.test(word))) keepCompiled();
    });
  }
} else {
  void import("./main.ts");
}
