// Times a cold install of 300 cogs with the log's proofs and without, in pairs.
//   npm run build && npx tsx bench/proofs.ts

import { existsSync } from "node:fs";
import { join } from "node:path";
import { Lane } from "./race/lane.ts";
import { cog } from "./race/tools.ts";
import { seededGraph } from "./support/graph.ts";
import { inScratch, median, say, startScript, timed } from "./support/processes.ts";
import { stockedRegistry } from "./support/registry.ts";

const PAIRS = 21;
const RELAY = join(import.meta.dirname, "race/relay.ts");

await inScratch(async (scratch) => {
  const graph = seededGraph(300);
  const { port } = new URL((await stockedRegistry(scratch, graph)).url);
  for (const roundTrip of ["0", "50"]) {
    const timer = async (hasLog: boolean): Promise<(start: "nothing" | "lock") => number> => {
      const relay = await startScript(RELAY, port, roundTrip, ...(hasLog ? [] : ["hide the log"]));
      const lane = new Lane(cog, graph, scratch, relay.url);
      return (start) =>
        lane.measure(start, (invocation) => {
          const ms = timed(invocation);
          if (existsSync(join(invocation.env.VERUM_HOME ?? "", "logs")) === hasLog) return ms;
          throw new Error(`the install ${hasLog ? "checked no" : "found the"} log`);
        });
    };
    const [withProofs, without] = [await timer(true), await timer(false)];
    for (const start of ["nothing", "lock"] as const) {
      // Each goes first in half of the pairs.
      const ratios = Array.from({ length: PAIRS }, (_, pair) =>
        pair % 2 === 0
          ? withProofs(start) / without(start)
          : (1 / without(start)) * withProofs(start),
      );
      say(
        `cold, ${start === "lock" ? "lock" : "no lock"}, ${roundTrip} ms round trip: ${median(ratios).toFixed(3)} times the time without proofs`,
      );
    }
  }
});
