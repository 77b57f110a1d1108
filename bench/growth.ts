// Installs 300 cogs and 3,000 from the real registry on loopback.
//   npm run build && npx tsx bench/growth.ts

import { join } from "node:path";
import { Lane } from "./race/lane.ts";
import { cog } from "./race/tools.ts";
import { seededGraph } from "./support/graph.ts";
import { inScratch, median, peakMemory, say, timed } from "./support/processes.ts";
import { stockedRegistry } from "./support/registry.ts";

const RUNS = 3;
const STARTS = {
  nothing: "cold, no lock",
  lock: "cold, lock",
  store: "warm store",
  everything: "nothing to do",
} as const;

await inScratch(async (scratch) => {
  const laneOf = async (cogs: number): Promise<Lane> => {
    const graph = seededGraph(cogs);
    return new Lane(
      cog,
      graph,
      scratch,
      (await stockedRegistry(join(scratch, String(cogs)), graph)).url,
    );
  };
  const lanes = [await laneOf(300), await laneOf(3000)];
  for (const start of Object.keys(STARTS) as (keyof typeof STARTS)[]) {
    const rounds = Array.from({ length: RUNS }, () =>
      lanes.map((lane) => lane.measure(start, timed)),
    );
    const [few = NaN, many = NaN] = lanes.map((_, column) =>
      median(rounds.map((round) => round[column] ?? NaN)),
    );
    const memory = lanes.map((lane) => Math.round(lane.measure(start, peakMemory))).join(" and ");
    say(
      `${STARTS[start].padEnd(16)}${Math.round(few)} and ${Math.round(many)} ms, ${(many / few).toFixed(1)} times; ${memory} MB`,
    );
  }
});
