import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Diagnosis } from "../../lib/maintenance/doctor/index.ts";
import { TEST_KEY } from "../support/archives.ts";
import { cog, NO_REGISTRY, type Run } from "../support/command.ts";
import { serveHttp } from "../support/http.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

const DOCTOR = ["doctor", "--json"];

async function report(run: Run) {
  const { code, stdout } = await run.finished;
  const { ok, settings, checks }: Diagnosis = JSON.parse(stdout);
  expect(code).toBe(ok ? 0 : 1);
  return {
    settings: Object.fromEntries(settings.map(({ name, ...rest }) => [name, rest])),
    checks: Object.fromEntries(
      checks.map(({ name, status, detail }) => [name, `${status}: ${detail}`]),
    ),
    problems: checks.filter(({ status }) => status === "problem").map(({ name }) => name),
  };
}

test("a healthy machine: the key, store, toolchain and registry are reported", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .build(await registry.homeOf("alice"));
  await app.cog("install").succeeds();
  const bin = writeTree(scratch(), { verum: "#!/bin/sh\necho verum 9.9\n" });
  chmodSync(join(bin, "verum"), 0o755);

  const { checks, settings, problems } = await report(app.run(DOCTOR, { env: { PATH: bin } }));

  expect(problems).toEqual([]);
  expect(settings.token).toEqual({ value: "set", source: "credentials.toml" });
  expect(checks).toMatchObject({
    key: expect.stringMatching(/^ok: [0-9a-f]{64} in .*signing_key, mode 0600$/),
    store: expect.stringMatching(/^ok: 1 cog in /),
    toolchain: `ok: verum 9.9 at ${bin}/verum`,
    registry: `ok: ${registry.url} answers`,
    account: "ok: logged in as alice; the key is enrolled",
  });
});

test("each value names its source", async () => {
  const app = project().build();
  const settings = async (VERUM_REGISTRY?: string, ...flags: string[]) =>
    (await report(app.run([...DOCTOR, "--offline", ...flags], { env: { VERUM_REGISTRY } })))
      .settings;

  expect((await settings()).registry).toMatchObject({ source: "default" });
  expect(readTree(app.home)).toEqual({});
  app.configure(
    '[registry]\nindex = "http://127.0.0.1:2"\n[http]\ntimeout = 5\n[trust]\n"*" = "blocked"',
  );
  expect(await settings()).toMatchObject({
    registry: { value: "http://127.0.0.1:2", source: "config.toml" },
    "http.timeout": { value: 5, source: "config.toml" },
    "http.low-speed-limit": { value: 100, source: "default" },
    publishers: { value: [], source: "default" },
    "http.retries": { value: 3, source: "default" },
    trust: { value: ["* = blocked"], source: "config.toml" },
  });
  app.edit(
    "verum.toml",
    /$/,
    '[registry]\nindex = "http://127.0.0.1:3"\n[install]\nminimum-release-age = "3d"\n',
  );
  expect(await settings()).toMatchObject({
    registry: { value: "http://127.0.0.1:3", source: "manifest" },
    "minimum-release-age": { value: "3d", source: "manifest" },
  });
  expect((await settings(NO_REGISTRY)).registry).toMatchObject({ source: "environment" });
  expect((await settings(NO_REGISTRY, "--registry", "http://127.0.0.1:4")).registry).toEqual({
    value: "http://127.0.0.1:4",
    source: "flag",
    from: "--registry",
  });
});

test("no secret is shown, and a key that is not enrolled only warns", async () => {
  const registry = await startRegistry();
  const env = {
    VERUM_REGISTRY: registry.url,
    VERUM_TOKEN: await registry.server.addUser("alice"),
    VERUM_SIGNING_KEY: TEST_KEY.exportSeed().toString("hex"),
    HTTPS_PROXY: "http://me:hunter2@127.0.0.1:1",
    ALL_PROXY: "socks5://me:hunter2@127.0.0.1:1",
  };
  const home = writeTree(scratch(), { "config.toml": 'toolchain.lint = "sh --password hunter2"' });

  for (const args of [["doctor"], DOCTOR]) {
    const { stdout, stderr } = await cog(args, { env, home }).succeeds();
    expect(stdout).toMatch(/VERUM_TOKEN[^]*HTTPS_PROXY[^]*SOCKS[^]*is not a key of alice/);
    for (const secret of ["hunter2", env.VERUM_TOKEN, env.VERUM_SIGNING_KEY])
      expect(stdout + stderr).not.toContain(secret);
  }
});

test("a broken config.toml is reported with everything else", async () => {
  const registry = await startRegistry();
  const home = writeTree(await registry.homeOf("alice"), { "config.toml": "[http]\ntimout = 1" });

  const named = await report(cog([...DOCTOR, "--registry", registry.url], { home }));
  const unnamed = await report(
    cog([...DOCTOR, "--offline"], { home, env: { VERUM_REGISTRY: "" } }),
  );

  expect(named.problems).toEqual(["config"]);
  expect(named.checks.config).toContain("config.toml:2:1: unknown key `timout`");
  expect(named.checks.account).toContain("the key is enrolled");
  expect(unnamed.settings.registry).toBeUndefined();
});

test("every problem is found in one run", async () => {
  const home = writeTree(scratch(), {
    "config.toml": 'http.cainfo = "gone"\nipfs.gateways = []\ntoolchain.lint = "./gone"',
    "credentials.toml": "version = ",
    signing_key: TEST_KEY.exportSeed(),
    store: "",
    "verum.toml": "[cog",
  });
  chmodSync(join(home, "signing_key"), 0o644);

  const { problems, checks } = await report(cog(DOCTOR, { home }));

  expect(problems.join(" ")).toBe(
    "manifest credentials authorities config key store toolchain.lint registry",
  );
  expect(checks.key).toContain("mode 0644");
  expect(checks.registry).toContain("the connection was refused");
});

test("a sign-in page, a missing login and a wrong token are problems", async () => {
  const { url } = await startRegistry({ args: ["--private"] });
  const portal = await serveHttp((_, response) => response.end("<html>Sign in</html>"));
  const checks = async (env: Record<string, string>) => (await report(cog(DOCTOR, { env }))).checks;

  expect((await checks({ VERUM_REGISTRY: portal.url })).registry).toMatch(/^problem.*HTML page/);
  expect((await checks({ VERUM_REGISTRY: url })).account).toMatch(/^problem.*not logged in/);
  expect((await checks({ VERUM_REGISTRY: url, VERUM_TOKEN: "x" })).account).toMatch(
    /^problem.*401/,
  );
});
