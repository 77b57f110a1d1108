// What `cog check`, `test`, `run` and `build` add to the compiler's own time when nothing has changed.
//   npm run build && npx tsx bench/compile.ts

import { chmodSync } from "node:fs";
import { join } from "node:path";
import { seededGraph } from "./support/graph.ts";
import {
  COG,
  homeEnv,
  inScratch,
  type Invocation,
  median,
  run,
  say,
  timed,
} from "./support/processes.ts";
import { manifestOf, stockedRegistry, writeFiles } from "./support/registry.ts";

const DEPENDENCIES = 20;
const RUNS = 21;
const TARGET_MS = 150;
/** A compiler that takes no time, and builds a program that takes none. */
const COMPILER = `#!/bin/sh
case $1 in
  --version) echo 1 ;;
  build) printf '#!/bin/sh\\n' >"$COG_OUT_DIR/$COG_NAME" && chmod +x "$COG_OUT_DIR/$COG_NAME" ;;
esac
`;

await inScratch(async (scratch) => {
  const graph = seededGraph(DEPENDENCIES);
  const { url } = await stockedRegistry(scratch, graph);
  writeFiles(scratch, { "bin/verum": COMPILER });
  chmodSync(join(scratch, "bin/verum"), 0o755);
  const env = {
    ...homeEnv(join(scratch, "home")),
    VERUM_REGISTRY: url,
    PATH: `${join(scratch, "bin")}:${process.env.PATH}`,
  };

  for (const patched of [0, 1, DEPENDENCIES]) {
    const cwd = join(scratch, `app-${patched}`);
    const patches = graph.packages
      .slice(0, patched)
      .map(({ name }) => `${name} = { path = "../workspace/${name}" }\n`);
    writeFiles(cwd, {
      "verum.toml": `${manifestOf("app", graph.roots)}\n[patch]\n${patches.join("")}`,
      "src/main.vr": "fn main() {}\n",
    });
    say(
      `${DEPENDENCIES - patched} registry cogs and ${patched} by path; ms beyond an empty node, target ${TARGET_MS}`,
    );
    for (const verb of ["build", "check", "test", "run"]) {
      const cog: Invocation = { command: [process.execPath, COG, verb], cwd, env };
      const empty: Invocation = { command: [process.execPath, "-e", ""], cwd, env };
      run(cog);
      const extra = Array.from({ length: RUNS }, () => timed(cog) - timed(empty));
      say(`  ${verb.padEnd(8)}${median(extra).toFixed(0)}`);
    }
  }
});
