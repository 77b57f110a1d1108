import { expect, test } from "vitest";
import type { App } from "../support/project.ts";
import type { Registry } from "../support/registry.ts";
import { roundsOf, TIMEOUT_MS, underFaults } from "./rounds.ts";
import { appOf, entriesOf, expectNothingTemporary, filesOf, sampleRegistry } from "./support.ts";

const JOBS = {
  install: { args: ["install"], prepare: async (registry: Registry) => appOf(registry, "large") },
  add: {
    args: ["add", "large", "gear@2"],
    prepare: async (registry: Registry) => {
      const app = appOf(registry);
      await app.cog("install").succeeds();
      return app;
    },
  },
};

test.for([
  ["install", "kill", roundsOf(3, 60)],
  ["add", "kill", roundsOf(2, 60)],
  ["install", "interrupt", roundsOf(2, 25)],
  ["add", "interrupt", roundsOf(1, 25)],
  ["install", "full", roundsOf(2, 25)],
  ["add", "full", roundsOf(2, 25)],
] as const)(
  "%s leaves whole files after %s, and runs again",
  { timeout: TIMEOUT_MS },
  async ([job, kind, rounds]) => {
    const registry = await sampleRegistry();
    const { args, prepare } = JOBS[job];
    let reference: App | undefined;

    await underFaults(job, kind, rounds, async (fault) => {
      const app = await prepare(registry);
      const before = filesOf(app);
      const outcome = await app.run(args, { env: fault.env }).finished;
      fault.expectEnding(outcome);
      reference ??= app;

      const [now, after] = [filesOf(app), filesOf(reference)];
      for (const path of Object.keys({ ...before, ...after }))
        expect([before[path], after[path]], path).toContain(now[path]);
      expect(entriesOf(reference)).toMatchObject(entriesOf(app));
      if (outcome.code === 0) expect(now).toEqual(after);
      if (kind !== "kill") {
        expectNothingTemporary(app);
        const saved = (files: typeof now) => [files["verum.toml"], files["Verum.lock"]];
        const allowed = outcome.code === 1 ? [before] : [before, after];
        expect(allowed.map(saved)).toContainEqual(saved(now));
      }

      await app.run(args).succeeds();
      expect(filesOf(app)).toEqual(after);
      expect(entriesOf(app)).toEqual(entriesOf(reference));
    });
  },
);
