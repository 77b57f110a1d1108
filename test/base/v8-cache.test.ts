import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COG, NO_REGISTRY } from "../support/command.ts";
import { project } from "../support/project.ts";
import { scratch } from "../support/scratch.ts";

test("compiled code that is damaged, or that V8 rejects, is replaced", () => {
  const [dist, app] = [scratch(), project().build()];
  cpSync(dirname(COG), dist, { recursive: true, filter: (path) => !path.includes(".cache") });
  const homes = { HOME: app.home, VERUM_HOME: app.home, XDG_CACHE_HOME: app.home };
  const install = (...flags: string[]) => {
    rmSync(join(app.home, "cache"), { recursive: true, force: true });
    const options = { cwd: app.folder, env: { ...homes, VERUM_REGISTRY: NO_REGISTRY } };
    const run = spawnSync(process.execPath, [...flags, join(dist, "cog.cjs"), "install"], options);
    expect(run.status, run.stderr.toString()).toBe(0);
    const name = readdirSync(join(dist, "chunks")).find((file) => file.endsWith(".cache"));
    const path = join(dist, "chunks", name!);
    return { path, bytes: readFileSync(path) };
  };
  const { path, bytes } = install();
  expect(install().bytes.equals(bytes)).toBe(true);

  const damaged = Buffer.from(bytes).fill(0xff, 1000, 100_000);
  writeFileSync(path, damaged);
  const healed = install().bytes;
  expect(healed.equals(damaged)).toBe(false);

  // V8 takes only code that was compiled under the same flags.
  expect(install("--no-opt").bytes.equals(healed)).toBe(false);
});
