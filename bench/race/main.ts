// Races the built command against Bun, pnpm and, if it is on the PATH, Cargo.
//   npm run bench -- [--runs 5] [--round-trip 50] [--chart FILE.svg]

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { seededGraph } from "../support/graph.ts";
import {
  inScratch,
  median,
  peakMemory,
  say,
  type Service,
  startScript,
  timed,
} from "../support/processes.ts";
import { stockedRegistry } from "../support/registry.ts";
import { chart, type ChartRow } from "./chart.ts";
import { Lane, type Start } from "./lane.ts";
import { bun, cargo, cog, pnpm, type Tool } from "./tools.ts";

const COGS = 300;

const { values: flags } = parseArgs({
  options: {
    runs: { type: "string", default: "5" },
    "round-trip": { type: "string", default: "50" },
    chart: { type: "string" },
  },
});
const ROUND_TRIP_MS = Number(flags["round-trip"]);

interface Row {
  readonly label: string;
  readonly start: Start;
  readonly isRemote: boolean;
  readonly target: readonly [ratio: number | undefined, of: string];
}

const ROWS: readonly Row[] = [
  {
    label: `cold, no lock, ${ROUND_TRIP_MS} ms round trip`,
    start: "nothing",
    isRemote: true,
    target: [0.9, "Bun"],
  },
  {
    label: `cold, lock, ${ROUND_TRIP_MS} ms round trip`,
    start: "lock",
    isRemote: true,
    target: [1.3, "Bun"],
  },
  { label: "cold, no lock, loopback", start: "nothing", isRemote: false, target: [0.85, "pnpm"] },
  { label: "cold, lock, loopback", start: "lock", isRemote: false, target: [0.85, "pnpm"] },
  { label: "warm store, new checkout", start: "store", isRemote: false, target: [0.8, "pnpm"] },
  {
    label: "warm store, edited manifest",
    start: "store, new manifest",
    isRemote: false,
    target: [undefined, "pnpm"],
  },
  { label: "nothing to do", start: "everything", isRemote: false, target: [1.5, "node"] },
];

/** Medians of interleaved runs, so that a slow spell of the machine hits every tool alike. */
function race(
  { label, start, target: [ratio, rival] }: Row,
  lanes: readonly Lane[],
  scratch: string,
): ChartRow {
  const runners = new Map(lanes.map((lane) => [lane.tool.name, () => lane.measure(start, timed)]));
  if (rival === "node")
    runners.set(rival, () =>
      timed({ command: [process.execPath, join(scratch, "empty.cjs")], cwd: scratch, env: {} }),
    );
  const rounds = Array.from({ length: Number(flags.runs) }, () =>
    [...runners.values()].map((runner) => runner()),
  );
  const times = new Map(
    [...runners.keys()].map((name, column) => [
      name,
      median(rounds.map((round) => round[column] ?? NaN)),
    ]),
  );
  const memory = new Map(
    lanes.map((lane) => [lane.tool.name, ` (${Math.round(lane.measure(start, peakMemory))} MB)`]),
  );
  const reached = (times.get("cog") ?? NaN) / (times.get(rival) ?? NaN);
  say(label);
  say(
    `  ${[...times].map(([name, time]) => `${name} ${Math.round(time)} ms${memory.get(name) ?? ""}`).join(", ")}`,
  );
  const verdict = ratio && `; the target of ${ratio} is ${reached <= ratio ? "met" : "MISSED"}`;
  say(`  ${reached.toFixed(2)} of ${rival}${verdict ?? ""}`);
  return { label, times };
}

await inScratch(async (scratch) => {
  const graph = seededGraph(COGS);
  writeFileSync(join(scratch, "empty.cjs"), "");
  const ours = await stockedRegistry(scratch, graph);
  const theirs = await startScript(join(import.meta.dirname, "static-server.ts"), String(COGS));
  const relayed = ({ url }: Service): Promise<Service> =>
    startScript(join(import.meta.dirname, "relay.ts"), new URL(url).port, String(ROUND_TRIP_MS));
  const lanesOf = (tools: readonly Tool[], cogs: Service, others: Service): Lane[] =>
    tools.map((tool) => new Lane(tool, graph, scratch, (tool === cog ? cogs : others).url));
  const hasCargo = spawnSync("cargo", ["--version"]).status === 0;
  const near = lanesOf([cog, bun, pnpm, ...(hasCargo ? [cargo] : [])], ours, theirs);
  // Over plain HTTP/1.1 Cargo opens two connections, so a round trip would not be a fair test of it.
  const far = lanesOf([cog, bun, pnpm], await relayed(ours), await relayed(theirs));
  const results = ROWS.map((row) => race(row, row.isRemote ? far : near, scratch));
  if (flags.chart) writeFileSync(flags.chart, chart(results));
});
