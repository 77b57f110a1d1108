import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { cog } from "../support/command.ts";
import { project } from "../support/project.ts";
import { Registry, startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";
import { serve } from "../support/server.ts";
import { type Fault, roundsOf, TIMEOUT_MS, underFaults } from "./rounds.ts";

const RELEASES = [
  ["gears", "1.0.0"],
  ["gears", "1.1.0"],
  ["clock", "1.0.0"],
] as const;

/** `url` is `undefined` if the server did not get as far as listening. */
async function serveUnder(fault: Fault, data: string) {
  const run = cog(["registry", "serve", "--data", data, "--port", "0"], { env: fault.env });
  const [, url] = await run.prints(/listening on (\S+)\n/).catch(() => []);
  return { run, url };
}

async function isListed({ url }: Registry, name: string, version: string): Promise<boolean> {
  const { versions = [] } = (await (await fetch(`${url}/v1/index/${name}`)).json()) as {
    versions?: { version: string }[];
  };
  return versions.some((release) => release.version === version);
}

test.for([
  ["kill", roundsOf(2, 50)],
  ["full", roundsOf(1, 10)],
] as const)(
  "a registry keeps every acknowledged release after %s",
  { timeout: TIMEOUT_MS },
  async ([kind, rounds]) => {
    const { server: original, token } = await startRegistry();
    await original.stop();

    await underFaults("server", kind, rounds, async (fault) => {
      const data = scratch();
      cpSync(original.data, data, { recursive: true });
      const { run, url } = await serveUnder(fault, data);
      const acknowledged = new Set<unknown>();
      for (const release of url === undefined ? [] : RELEASES) {
        const faulty = new Registry({ ...original, url: url! }, token);
        await faulty
          .package(release[0], release[1])
          .publish()
          .then(
            () => acknowledged.add(release),
            (error) => expect(error.message).toMatch(kind === "full" ? "storage-full" : /./),
          );
      }
      await run.kill();
      if (!fault.injected) expect(acknowledged.size).toBe(RELEASES.length);

      const registry = new Registry(await serve({ data }), token);
      for (const release of RELEASES) {
        const [name, version] = release;
        if (await isListed(registry, name, version)) continue;
        expect(acknowledged).not.toContain(release);
        await registry.package(name, version).publish();
      }
      const app = project(registry).dependency("gears", "1").dependency("clock", "1").build();
      await app.cog("install").succeeds();
      expect(app.lockedVersions()).toEqual({ gears: "1.1.0", clock: "1.0.0" });
      await cog(["registry", "check", "--data", data]).succeeds();
      await registry.server.stop();
    });
  },
);

test("a registry that is killed in its first start starts again", { timeout: TIMEOUT_MS }, () =>
  underFaults("first start", "kill", roundsOf(1, 20), async (fault) => {
    const data = scratch();
    await (await serveUnder(fault, data)).run.kill();

    const registry = await startRegistry({ data });
    await registry.package("gears").publish();
    expect(await isListed(registry, "gears", "1.0.0")).toBe(true);
    await registry.server.stop();
  }),
);
