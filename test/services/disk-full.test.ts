import { spawnSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { appOf, expectNothingTemporary, sampleRegistry } from "../faults/support.ts";
import { App } from "../support/project.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";

test("on a really full disk `add` says so and changes nothing, until there is room", async ({
  skip,
}) => {
  const disk = scratch();
  const mount = spawnSync("mount", ["-t", "tmpfs", "-o", "size=16k", "tmpfs", disk]);
  skip(mount.status !== 0, "this user may not mount a small disk");
  onTestFinished(() => void spawnSync("umount", [disk]));
  const registry = await sampleRegistry();
  const files = readTree(appOf(registry).folder);
  const app = new App(writeTree(`${disk}/app`, files), `${disk}/home`, registry.url);

  for (const size of ["16k", "64k", "512k", "2m"]) {
    spawnSync("mount", ["-o", `remount,size=${size}`, disk]);
    await app.cog("add", "large").fails("the disk is full");
    expect(readTree(app.folder)).toEqual(files);
    expectNothingTemporary(app);
  }

  spawnSync("mount", ["-o", "remount,size=8m", disk]);
  await app.cog("add", "large").succeeds();
});
