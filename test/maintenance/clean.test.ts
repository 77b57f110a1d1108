import { existsSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { aCog } from "../support/manifests.ts";
import { project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { readTree, scratch, writeTree } from "../support/scratch.ts";
import { standIn } from "../support/stand-in.ts";

test("clean removes one member's files or all, leaves the store, and the next install works", async () => {
  const registry = await startRegistry();
  await registry.package("gears").publish();
  const member = (name: string) =>
    Object.entries(
      aCog(name).dependency("gears", "1").file("src/main.vr", "fn main() {}\n").tree(),
    ).map(([path, data]) => [`${name}/${path}`, data]);
  const root = { "verum.toml": '[workspace]\nmembers = ["one", "two"]\n' };
  const app = projectOf(
    { ...root, ...Object.fromEntries(["one", "two"].flatMap(member)) },
    registry,
  );
  await standIn().cog(app, ["build"]).succeeds();
  app.write({ "one/target/debug/one": "12345", "two/target/package/two.cog": "123" });
  const [before, targets] = [app.state(), ["target", "one/target", "two/target"]];
  const left = () => targets.filter((path) => existsSync(join(app.folder, path)));

  const planned = await app.cog("clean", "--dry-run").succeeds();
  expect(planned.stdout).toBe(targets.map((path) => `${join(app.folder, path)}\n`).join(""));
  expect(planned.stderr).toMatch(/Would remove 6 files \(\d+ B\)/);
  await app.cog("clean", "-p", "three").fails("error[unknown-member]");
  expect(app.state()).toEqual(before);

  expect((await app.cog("clean", "-p", "one").succeeds()).stderr).toContain("Removed 2 files");
  expect(left()).toEqual(["target", "two/target"]);
  expect(readdirSync(join(app.folder, "target/.verum-cache"))).toEqual(["two"]);

  await app.run(["clean"], { cwd: "target/cogs/gears" }).fails("error[inside-store]");
  await app.run(["clean"], { cwd: "one" }).succeeds();
  expect(left()).toEqual([]);
  expect(app.state().store).toEqual(before.store);
  expect((await app.cog("clean").succeeds()).stderr).toContain("Removed nothing");
  await app.cog("install", "--frozen").succeeds();
  expect(app.links()).toEqual(["gears"]);
});

test("clean follows no link, needs no readable lock, and removes no sources", async () => {
  const files = { "debug/kept": "1", "app/kept": "2" };
  const [app, outside] = [project().file("Verum.lock", "[[").build(), writeTree(scratch(), files)];
  const target = join(app.folder, "target");
  app.write({ "target/debug/app": "", "target/cogs/.keep": "" });
  symlinkSync(outside, join(target, ".verum-cache"));

  await app.cog("clean", "-p", "app").succeeds();
  expect(readdirSync(target)).toEqual([".verum-cache", "cogs"]);
  await app.cog("clean").succeeds();
  expect(existsSync(target)).toBe(false);

  symlinkSync(outside, target);
  expect((await app.cog("clean").succeeds()).stderr).toContain(`${target} is a link to ${outside}`);
  expect(readTree(outside)).toEqual(files);

  rmSync(target);
  writeTree(target, aCog("target").tree());
  await app.cog("clean").fails("holds sources", "verum.toml");
  expect(readTree(target)).toEqual(aCog("target").tree());
});

test("a path dependency in target stops the command", async () => {
  const app = projectOf({
    ...aCog("app").dependency("near", { path: "target/near" }).tree(),
    ...aCog("near").tree("target/near"),
  });

  await app.cog("clean").fails("error[unsafe-path]", "it has near");

  expect(app.read("target/near/src/lib.vr")).toContain("near");
});
