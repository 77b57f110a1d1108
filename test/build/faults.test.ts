import { chmodSync, cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { damagedFiles } from "../../lib/build/output.ts";
import { corrupt } from "../store/support.ts";
import { compiler } from "../support/compiler.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

const PATIENT = { timeout: 120_000 };

function appWith(...names: string[]): App {
  const builder = project();
  for (const name of names) builder.dependency(name, { path: name });
  const app = builder.build();
  for (const name of names) app.write(aCog(name).tree(name));
  return app;
}

const inStore = (app: App, folder: string) => readdirSync(join(app.home, "store/cog-v1", folder));

function overwrite(app: App, path: string, data: string): void {
  chmodSync(join(app.folder, path), 0o644);
  writeFileSync(join(app.folder, path), data);
}

test("dependencies compile side by side, and two projects at once compile each once", async () => {
  const { env, calls, hold } = compiler();
  const first = appWith("left", "right");
  const second = first.checkout({ home: first.home });
  const releases = [hold("left"), hold("right")];
  const running = first.run(["build", "-j", "2"], { env });
  await expect.poll(calls, PATIENT).toHaveLength(2);
  const waiting = second.run(["build"], { env });
  await waiting.prints(/Waiting for another build/, "stderr");
  first.write({ "left/src/lib.vr": "// edited during the build\n" });
  for (const release of releases) release();
  await Promise.all([running.succeeds(), waiting.succeeds()]);

  expect(
    calls()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(["app", "left", "right"]);
  for (const app of [first, second])
    expect(app.read("target/.verum-cache/app/vbc/lib.vbc")).toContain("// left 1.0.0");
});

test("a failed build caches nothing, and unlinks the output of older sources", async () => {
  const { env, started } = compiler();
  const app = appWith("left", "right");
  await app.run(["build"], { env }).succeeds();
  started();
  app.write({ "left/src/lib.vr": "ERROR" });
  await app
    .run(["build"], { env })
    .fails("cannot compile `app 0.1.0`", "exited with 3", `${app.folder}/left/src/lib.vr: ERROR`);
  app.write({ "left/src/lib.vr": "LINK" });
  await app.run(["build"], { env }).fails("`stray` is neither a file nor");

  expect(started()).toEqual(["left", "app", "left"]);
  expect(inStore(app, "builds")).toHaveLength(3);
  expect(inStore(app, "tmp")).toEqual([]);
  expect(readdirSync(join(app.folder, "target/.verum-cache"))).toEqual(["right"]);
});

test("Ctrl-C stops a wait, and a compiler behind a wrapper, and caches nothing", async () => {
  const { program, calls, hold, started } = compiler();
  const app = appWith("left");
  app.configure(
    `[toolchain]\nbuild = ["sh", "-c", "trap : TERM; ${program}; true"]\nversion = "echo 1"`,
  );
  const release = hold("left");
  const running = app.cog("build");
  await expect.poll(calls, PATIENT).toHaveLength(1);
  const waiting = app.checkout({ home: app.home }).cog("build");
  await waiting.prints(/Waiting/, "stderr");
  for (const run of [waiting, running]) expect((await run.kill("SIGINT")).code).toBe(130);
  expect(() => process.kill(calls()[0]!.pid, 0)).toThrow("ESRCH");
  expect(inStore(app, "tmp")).toEqual([]);

  release();
  await app.cog("build").succeeds();
  expect(started()).toEqual(["left", "left", "app"]);
});

test("a damaged build is compiled again", async () => {
  const { env, started } = compiler();
  const app = appWith("left");
  const code = "target/.verum-cache/left/vbc/lib.vbc";
  await app.run(["build"], { env }).succeeds();
  started();
  for (const path of [code, "target/.verum-cache/left/.cog-build.json"]) {
    overwrite(app, path, "");
    await app.run(["build"], { env }).succeeds();
  }
  overwrite(app, code, "\0".repeat(app.read(code).length));
  await app.checkout({ home: app.home }).run(["build"], { env }).succeeds();

  expect(started()).toEqual(["left", "left", "left"]);
  expect(app.read(code)).toBe("// left 1.0.0\n");
});

test("sources that were changed in the store are not compiled", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const { env, started } = compiler();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  corrupt(join(app.folder, "target/cogs/gears/src/lib.vr"), "// gears 6.6.6\n");
  await app.run(["build"], { env }).fails("src/lib.vr is not as it was installed");
  expect(started()).toEqual([]);
});

test("a build of format 1 is read", () => {
  const folder = scratch();
  cpSync(join(import.meta.dirname, "../../fixtures/formats/build-v1"), folder, { recursive: true });
  expect(damagedFiles(folder, "hashes")).toEqual([]);
  writeFileSync(join(folder, "vbc/lib.vbc"), "// gears 2.0.0\n");
  expect(damagedFiles(folder, "hashes")).toEqual(["vbc/lib.vbc"]);
});
