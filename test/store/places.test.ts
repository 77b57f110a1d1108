import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeTree } from "../../lib/base/files/index.ts";
import { useGateways } from "../support/gateway.ts";
import { readTree } from "../support/scratch.ts";
import { ordinaryUser } from "../support/users.ts";
import { everyKind, pristine, sources } from "./support.ts";

const OTHER_DISK = "/dev/shm";
const hasOtherDisk = existsSync(OTHER_DISK) && statSync(OTHER_DISK).dev !== statSync(tmpdir()).dev;

test("a full read-only home serves installs, and one that lacks a cog says so", async () => {
  const { registry, build } = await everyKind();
  await registry.package("oil").publish();
  const app = build();
  await app.cog("install").succeeds();
  app.configure('[toolchain]\nbuild = "echo"\ncheck = "echo"');
  execFileSync("chmod", ["-R", "a+rX,a-w", app.home]);
  const [before, colleague] = [readTree(app.home), app.checkout({ home: app.home })];
  const as = ordinaryUser(colleague.folder);
  const cog = (...args: string[]) => colleague.run(args, { as });

  for (const args of [["install"], ["check"], ["verify"], ["install", "--frozen", "--copy"]]) {
    expect((await cog(...args).succeeds()).stderr).not.toContain("warning");
  }
  expect(sources(colleague)).toEqual(pristine());

  for (const args of [["add", "oil"], ["build"], ["cache", "clean"]])
    await cog(...args).fails("error[store-read-only]");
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
