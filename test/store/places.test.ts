import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { COG } from "../support/command.ts";
import { useGateways } from "../support/gateway.ts";
import type { App } from "../support/project.ts";
import { readTree, scratch } from "../support/scratch.ts";
import { everyKind, pristine, sources } from "./support.ts";

const OTHER_DISK = "/dev/shm";
const hasOtherDisk = existsSync(OTHER_DISK) && statSync(OTHER_DISK).dev !== statSync(tmpdir()).dev;

/** Modes do not bind root, so under root the command runs as `nobody`, from a copy that it can read. */
function unprivileged(app: App) {
  const dist = join(scratch(), "dist");
  cpSync(dirname(COG), dist, { recursive: true });
  cpSync(join(dirname(COG), "../package.json"), join(dist, "../package.json"));
  execFileSync("chmod", ["-R", "a+rwX", dirname(dist), app.folder]);
  const homes = { HOME: app.home, VERUM_HOME: app.home, XDG_CACHE_HOME: join(app.home, ".cache") };
  const env = { PATH: process.env.PATH, ...homes, VERUM_REGISTRY: app.registry };
  const user = process.getuid?.() === 0 && { uid: 65534, gid: 65534 };
  const options = { cwd: app.folder, env, encoding: "utf8", ...user } as const;
  return (...args: string[]) =>
    spawnSync(process.execPath, [join(dist, basename(COG)), ...args], options);
}

test("a full read-only home serves installs, and one that lacks a cog says so", async () => {
  const { registry, build } = await everyKind();
  await registry.package("oil").publish();
  const app = build();
  await app.cog("install").succeeds();
  app.configure('[toolchain]\nbuild = "echo"\ncheck = "echo"');
  execFileSync("chmod", ["-R", "a+rX,a-w", app.home]);
  const [before, colleague] = [readTree(app.home), app.checkout({ home: app.home })];
  const cog = unprivileged(colleague);

  for (const args of [["install"], ["check"], ["verify"], ["install", "--frozen", "--copy"]]) {
    const { status, stderr } = cog(...args);
    expect([status, stderr]).toEqual([0, expect.not.stringContaining("warning")]);
  }
  expect(sources(colleague)).toEqual(pristine());

  for (const args of [["add", "oil"], ["build"], ["cache", "clean"]])
    expect(cog(...args).stderr).toContain("error[store-read-only]");
  expect(readTree(app.home)).toEqual(before);
  expect(colleague.read("Verum.lock")).toBe(app.read("Verum.lock"));
});

test.runIf(hasOtherDisk)("the store may be on another file system", async () => {
  const home = mkdtempSync(join(OTHER_DISK, "cog-test-"));
  onTestFinished(() => removeTree(home));
  const { builder, site } = await everyKind();
  const app = useGateways(builder.build(home), site);

  for (const flags of [[], ["--copy"]]) {
    await app.cog("install", ...flags).succeeds();
    expect(sources(app)).toEqual(pristine());
  }
  await app.cog("verify").succeeds();
});
