import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { verifyArchive } from "../../lib/archive/index.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { roundsOf, TIMEOUT_MS, underFaults } from "./rounds.ts";
import { expectNothingTemporary, noise } from "./support.ts";

test.for([
  ["kill", roundsOf(3, 50)],
  ["interrupt", roundsOf(1, 20)],
  ["full", roundsOf(1, 15)],
] as const)("publish runs again after %s", { timeout: TIMEOUT_MS }, async ([kind, rounds]) => {
  const registry = await startRegistry();
  const home = await registry.makersHome();
  const data = noise(640_000);
  const user = project(registry);
  const names: string[] = [];

  await underFaults("publish", kind, rounds, async (fault) => {
    const name = `gears${names.length}`;
    const gears = project(registry, name, "1.0.0").file("data", data).build();
    cpSync(home, gears.home, { recursive: true });
    const outcome = await gears.run(["publish"], { env: fault.env }).finished;
    fault.expectEnding(outcome);

    const archive = `${name}-1.0.0.cog`;
    const folder = join(gears.folder, "target/package");
    if (existsSync(join(folder, archive))) await verifyArchive(readFileSync(join(folder, archive)));
    if (kind !== "kill") expectNothingTemporary(gears);
    if (outcome.code !== 0) await gears.cog("publish").succeeds();
    expect(readdirSync(folder)).toEqual([archive]);
    names.push(name);
    user.dependency(name, "1");
  });

  const app = user.build();
  await app.cog("install").succeeds();
  for (const name of names)
    expect(data.equals(readFileSync(join(app.folder, "target/cogs", name, "data")))).toBe(true);
});
