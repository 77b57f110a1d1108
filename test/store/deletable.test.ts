import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";
import { standIn } from "../support/stand-in.ts";
import { emptyAsUser, ordinaryUser } from "../support/users.ts";
import { overwrite, pristine, sources } from "./support.ts";

async function usingGears() {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  return project(registry).dependency("gears", "1").file("src/main.vr", "fn main() {}\n").build();
}

test("an ordinary user can delete the home and the project, also after an older cog used them", async () => {
  const app = await usingGears();
  await standIn().cog(app, ["build"]).succeeds();
  await app.cog("vendor").succeeds();
  const [store, old] = [join(app.home, "store/cog-v1"), scratch()];
  execFileSync("cp", ["-a", `${app.home}/.`, old]);
  const sealAsBefore = "chmod -R a-w cogs/*/tree builds/* && touch cogs";
  execFileSync("sh", ["-c", sealAsBefore], { cwd: store.replace(app.home, old) });
  const unrelated = project().build(old);
  const as = ordinaryUser(app.folder, app.home, old, unrelated.folder);

  await unrelated.run(["install"], { as }).succeeds();

  expect(execFileSync("find", [old, "-name", "lib.vr", "-perm", "-200"]).toString()).toBe("");
  for (const folder of [app.folder, app.home, old]) {
    emptyAsUser(folder);
    expect(fs.readdirSync(folder)).toEqual([]);
  }
});

test("an install with nothing else to do restores a stored cog in which a file was replaced or added", async () => {
  const app = await usingGears();
  const src = join(app.folder, "target/cogs/gears/src");
  const sameSize = pristine(["gears"])[0]!.toUpperCase();
  const older = join(writeTree(scratch(), { "lib.vr": sameSize }), "lib.vr");
  await app.cog("install").succeeds();

  for (const edit of [
    () => overwrite(join(src, "lib.vr"), sameSize),
    () => fs.renameSync(older, join(src, "lib.vr")),
    () => writeTree(src, { "extra/added.vr": "" }),
  ]) {
    edit();
    await app.cog("verify").fails("error[verify-failed]");
    expect((await app.cog("install").succeeds()).stderr).toContain("Restored gears in the store");
    expect(sources(app, ["gears"])).toEqual(pristine(["gears"]));
    expect(fs.readdirSync(src)).toEqual(["lib.vr"]);
  }

  writeTree(src, { ".lib.vr.swp": "" });
  await app.cog("install", "--offline").succeeds();
});

test("a build to which a file was added is made again", async () => {
  const [app, compiler] = [project().file("src/main.vr", "fn main() {}\n").build(), standIn()];
  await compiler.cog(app, ["build"]).succeeds();
  app.write({ "target/.verum-cache/app/added": "" });
  expect((await app.cog("verify").fails()).stdout).toContain("added is not as it was built");

  await compiler.cog(app, ["build"]).succeeds();

  expect(fs.readdirSync(join(app.folder, "target/.verum-cache/app"))).not.toContain("added");
});
