// Today's client and registry against those of the released commit, which is built from git's history.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { COG } from "../support/command.ts";
import { address } from "../support/http.ts";
import { useMirrors } from "../support/log.ts";
import { App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";
import { standIn } from "../support/stand-in.ts";
import { CHECKOUT } from "./support.ts";

const RELEASED = "f879f36";
const source = mkdtempSync(join(tmpdir(), "cog-released-"));
const COMMANDS = { released: join(source, "dist/cog.cjs"), current: COG };

beforeAll(() => {
  const tar = execFileSync("git", ["archive", RELEASED], { cwd: CHECKOUT, maxBuffer: Infinity });
  execFileSync("tar", ["-x"], { cwd: source, input: tar });
  symlinkSync(join(CHECKOUT, "node_modules"), join(source, "node_modules"));
  execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts"], { cwd: source });
});

afterAll(() => removeTree(source));

async function serveWith(who: keyof typeof COMMANDS, home: string, flags: string[]) {
  const server = spawn(
    process.execPath,
    [COMMANDS[who], "registry", "serve", ...flags, "--port", "0"],
    {
      env: { HOME: home },
      stdio: ["ignore", "pipe", "ignore"],
    },
  );
  onTestFinished(async () => {
    if (server.kill()) await once(server, "close");
  });
  const [first] = await Promise.race([once(server.stdout, "data"), once(server, "close")]);
  expect(String(first)).toContain("listening on");
  return { url: /http\S+/.exec(String(first))![0] };
}

test("a released pull-through mirror passes proofs on, but has no log to pin", async () => {
  const origin = await startRegistry();
  await origin.package("gears").publish();
  const main = await address(origin);
  const mirror = await serveWith("released", scratch(), [
    "--data",
    scratch(),
    "--upstream",
    main.url,
  ]);
  const [throughMirror, direct] = [mirror, main].map((site) =>
    project(site).dependency("gears", "1").build(),
  ) as [App, App];

  for (const args of [["info", "gears"], ["install"], ["audit"]])
    await throughMirror.cog(...args).succeeds();
  expect(throughMirror.read("Verum.lock")).not.toContain("log-keys");

  await direct.cog("install").succeeds();
  main.target = undefined;
  const { stderr } = await useMirrors(direct.checkout(), [mirror])
    .cog("install", "--locked")
    .succeeds();
  expect(stderr).toContain("with a view of the registry");
});

test.each([
  ["released", "current"],
  ["current", "released"],
] as const)(
  "the %s client publishes to the %s registry, and both clients install from it",
  async (publisher, operator) => {
    const [folder, home] = [scratch(), scratch()];
    const data = ["--data", join(folder, "data")];
    const { url } = await serveWith(operator, home, data);
    const run = (who: keyof typeof COMMANDS, cwd: string, args: string[], input = "") =>
      execFileSync(process.execPath, [COMMANDS[who], ...args], {
        cwd: join(folder, cwd),
        env: {
          HOME: home,
          VERUM_HOME: home,
          XDG_CACHE_HOME: join(home, ".cache"),
          VERUM_REGISTRY: url,
        },
        input,
        stdio: "pipe",
        encoding: "utf8",
      });
    run(publisher, ".", ["login"], run(operator, ".", ["registry", "user", "add", "zoe", ...data]));
    run(publisher, ".", ["init", "gears", "--lib"]);
    for (const version of ["0.1.0", "0.1.1"]) {
      writeTree(folder, {
        "gears/verum.toml": `[package]\nname = "gears"\nversion = "${version}"\n`,
      });
      run(publisher, "gears", ["publish"]);
    }

    const deprecate = (wanted: string) => run("current", ".", ["deprecate", wanted, "use clock"]);
    if (operator === "released")
      expect(() => deprecate("gears")).toThrow("does not support deprecation");
    else for (const wanted of ["gears", "gears@0.1.1"]) deprecate(wanted);

    run("released", ".", ["init", "app"]);
    run("released", "app", ["add", "gears"]);
    run("released", "app", ["audit"]);
    const app = new App(join(folder, "app"), home, url);
    const lock = app.read("Verum.lock");
    await app.cog("verify").succeeds();
    await app.checkout().cog("install", "--locked").succeeds();
    await app.cog("install", "--frozen").succeeds();
    expect(app.read("Verum.lock")).toBe(lock);

    await app.cog("install").succeeds();
    expect(Object.keys(standIn().mounts(app, "build"))).toEqual(["gears.lib"]);
    const upgraded = app.read("Verum.lock");
    expect(() => run("released", "app", ["install"])).toThrow("unknown key");
    expect(app.read("Verum.lock")).toBe(upgraded);
  },
);
