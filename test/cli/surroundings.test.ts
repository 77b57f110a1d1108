// A working folder that is gone, and streams that cannot be written to.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { COG } from "../support/command.ts";
import { freePort } from "../support/free-port.ts";
import { type App, project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

/** Runs `script` in `sh`, where `cog` is the built command. */
async function shell(app: App, script: string) {
  const child = spawn("sh", ["-c", `cog() { "$0" "$COG" "$@"; }; ${script}`, process.execPath], {
    cwd: app.folder,
    stdio: ["ignore", "pipe", "pipe"],
    env: {
      COG,
      PATH: process.env.PATH,
      HOME: app.home,
      VERUM_HOME: app.home,
      XDG_CACHE_HOME: join(app.home, ".cache"),
      VERUM_REGISTRY: app.registry,
    },
  });
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { code, stdout, stderr };
}

/** Runs a command whose readers have gone before it starts. */
function unread(app: App, ...args: string[]) {
  const running = app.run(args);
  running.process.stdout!.destroy();
  running.process.stderr!.destroy();
  return running;
}

async function appWithGears() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  return { registry, app: project(registry).dependency("gears", "1").build() };
}

test("a deleted working folder is named, and stops only the commands that need it", async () => {
  const { registry, app } = await appWithGears();
  const inDeleted = (line: string) =>
    shell(app, `cd "$(mktemp -d ./gone.XXXXXX)" && rmdir "$PWD" && ${line}`);

  for (const line of ["install", "tree", "new x", "solve graph.json"]) {
    expect(await inDeleted(`cog ${line}`), line).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^error\[no-working-folder\]: the working folder has been deleted\n/,
      ),
    });
  }
  const working = await inDeleted(
    `cog --version && cog --help && cog search gears && cog diff gears@1.0.0 1.0.0 && cog doctor --offline && echo ${registry.token} | cog login && cog -C .. install`,
  );

  expect(working.code, working.stderr).toBe(0);
  expect(app.links()).toEqual(["gears"]);
});

test("with nobody reading, a command finishes its work and keeps its exit status", async () => {
  const { app } = await appWithGears();

  await unread(app, "install").succeeds();
  expect(app.links()).toEqual(["gears"]);
  await unread(app, "install").succeeds();
  await unread(app, "tree").succeeds();
  await unread(app, "add", "absent").fails();
  expect((await unread(app, "install", "--fast").finished).code).toBe(2);
  // It prints its report first, and fails afterwards.
  app.configure("broken =");
  await unread(app, "doctor", "--offline").fails();
});

test.skipIf(!existsSync("/dev/full"))(
  "data that is lost to a full disk is a failure, and lost status is not",
  async () => {
    const { app } = await appWithGears();

    expect(
      (await shell(app, "cog install 2>/dev/full && cog install 2>/dev/full && cog tree >&- 2>&-"))
        .code,
    ).toBe(0);
    expect(app.links()).toEqual(["gears"]);
    expect(await shell(app, "cog tree >/dev/full")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error\[io\]: the output could not be written\n.*ENOSPC.*\n$/),
    });
  },
);

test("a registry goes on serving when its readers have gone", async () => {
  const [app, port] = [project().build(), await freePort()];
  const server = unread(app, "registry", "serve", "--data", "data", "--port", String(port));
  const status = () =>
    fetch(`http://127.0.0.1:${port}/`).then(
      (reply) => reply.status,
      () => 0,
    );

  await expect.poll(status, { timeout: 30_000 }).toBe(200);

  expect(await status()).toBe(200);
  expect((await server.kill("SIGTERM")).code).toBe(0);
});
