// Times `cog log verify` against the real registry, on logs of 100,000 entries.
//   npm run build && npx tsx bench/log.ts

import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { logCogs } from "../registry-server/storage/sql/log-append.ts";
import { openSqlite } from "../registry-server/storage/sql/sqlite.ts";
import { COG, homeEnv, inScratch, median, peakMemoryOf, say, timed } from "./support/processes.ts";
import { emptyRegistry, serveRegistry } from "./support/registry.ts";
import { type CogRows, insertCogs } from "./support/rows.ts";

const [ENTRIES, RUNS] = [100_000, 3];

function cogsWith(versionsEach: number): CogRows[] {
  return Array.from({ length: ENTRIES / versionsEach }, (_, index) => ({
    name: `cog-${index}`,
    description: "",
    releases: Array.from({ length: versionsEach }, (_, minor) => ({
      version: `1.${minor}.0`,
      dependencies: [2, 3, 5].map((divisor) => ({
        name: `cog-${Math.floor(index / divisor)}`,
        req: "^1",
      })),
      features: {},
    })),
  }));
}

/** Each cog has one leaf already. A yank of each further version gives as many leaves as there are releases. */
async function logYanks(
  data: string,
  cogs: readonly CogRows[],
  versionsEach: number,
): Promise<void> {
  const db = await openSqlite(join(data, "registry.sqlite"));
  for (let minor = 1; minor < versionsEach; minor++) {
    await db.transaction().execute(async (tx) => {
      await tx
        .updateTable("releases")
        .set({ yanked: 1 })
        .where("version_key", "=", `1.${minor}.0`)
        .execute();
      await logCogs(
        tx,
        cogs.map(({ name }) => name),
        `yank 1.${minor}.0`,
      );
    });
  }
  await db.destroy();
}

await inScratch(async (root) => {
  for (const versionsEach of [10, 1]) {
    const scratch = mkdtempSync(join(root, "registry-"));
    const { data, process: first } = await emptyRegistry(scratch);
    first.kill();
    const cogs = cogsWith(versionsEach);
    await insertCogs(data, cogs);
    await logYanks(data, cogs, versionsEach);
    const [times, peaks]: [number[], number[]] = [[], []];
    for (let run = 0; run < RUNS; run++) {
      // A new server and a new home, so that nothing is cached.
      const server = await serveRegistry(data);
      const command = [process.execPath, COG, "log", "verify", "--registry", server.url] as const;
      times.push(
        timed({ command, cwd: scratch, env: homeEnv(mkdtempSync(join(scratch, "home-"))) }),
      );
      peaks.push(peakMemoryOf(server));
      server.process.kill();
    }
    const seconds = (median(times) / 1000).toFixed(1);
    say(
      `${ENTRIES} entries about ${cogs.length} cogs: median ${seconds} s; the registry peaks at ${Math.round(median(peaks))} MB`,
    );
  }
});
