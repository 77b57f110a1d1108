import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { serveHttp } from "../support/http.ts";
import { project } from "../support/project.ts";
import type { Registry } from "../support/registry.ts";
import { Fault, roundsOf, TIMEOUT_MS } from "./rounds.ts";
import { appOf, expectNothingTemporary, sampleRegistry } from "./support.ts";

/** Starts an install that gets half of a large archive, and then nothing more. */
async function stalledInstall(registry: Registry) {
  const line = { stalls: true };
  const site = await serveHttp(async ({ url = "", method }, response) => {
    if (method !== "GET") return response.writeHead(404).end();
    const reply = await fetch(registry.url + url);
    const body = Buffer.from(await reply.arrayBuffer());
    response.writeHead(reply.status);
    return line.stalls && body.length > 1e6
      ? response.write(body.subarray(0, 6e5))
      : response.end(body);
  });
  const app = project(site).dependency("large", "1").build();
  const run = app.cog("install");
  const staging = join(app.home, "store/cog-v1/tmp");
  await vi.waitFor(
    () => expect(readdirSync(staging, { recursive: true }).join()).toContain("tree/data"),
    60_000,
  );
  line.stalls = false;
  return { app, run };
}

test("a signal in mid-download removes the staged files and sets the exit code", async () => {
  const registry = await sampleRegistry();
  for (const [signal, code] of [
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ] as const) {
    const { app, run } = await stalledInstall(registry);

    expect((await run.kill(signal)).code).toBe(code);

    expectNothingTemporary(app);
    expect(readdirSync(app.folder)).toEqual(["src", "verum.toml"]);
  }
});

test("a command waits for another in its project, and continues when that one is killed", async () => {
  const { app, run } = await stalledInstall(await sampleRegistry());
  const second = app.cog("add", "gear");
  await second.prints(/Waiting/, "stderr");

  await run.kill();

  await second.succeeds();
  expect(app.links()).toEqual(["cam", "gear", "large"]);
});

test("concurrent commands lose none of their changes", { timeout: TIMEOUT_MS }, async () => {
  const registry = await sampleRegistry();
  for (let round = 0; round < roundsOf(1, 15); round++) {
    const app = appOf(registry);
    const killed = app.run(["install"], { env: new Fault("kill", 7 * round + 3).env });
    const commands = [["add", "large"], ["add", "gear@2"], ["remove", "hub"], ["install"]];

    await Promise.all([killed.finished, ...commands.map((args) => app.run(args).succeeds())]);

    expect(app.links()).toEqual(["axle", "belt", "cam", "dial", "gear", "large"]);
    expect(app.lockedVersions().gear).toBe("2.0.0");
    await app.cog("install", "--frozen").succeeds();
  }
});
