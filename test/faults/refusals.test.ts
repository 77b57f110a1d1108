import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/scratch.ts";
import { standIn } from "../support/stand-in.ts";
import { everyKind, pristine, sources } from "../store/support.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { expectNothingTemporary } from "./support.ts";

function scanner(code: string, calls: string[], times: number, matching?: string) {
  const log = join(scratch(), "log");
  const env = {
    NODE_OPTIONS: `--require ${join(import.meta.dirname, "refuse.cjs")}`,
    REFUSE: JSON.stringify({ code, calls, times, matching, log }),
  };
  return { env, refused: () => readFileSync(log, "utf8") };
}

test("no command fails when each rename, link and removal is refused at first", async () => {
  const { registry, build } = await everyKind();
  await registry.package("oil").publish();
  const app = build();
  const busy = scanner("EBUSY", ["rename", "link", "symlink", "rm"], 1);
  const denied = scanner("EPERM", ["rename", "link", "rm"], 2);

  for (const [{ env }, command] of [
    [busy, "install"],
    [denied, "add oil"],
    [denied, "install --copy"],
    [busy, "vendor"],
    [busy, "clean"],
    [denied, "cache clean"],
    [denied, "install"],
  ] as const)
    expect((await app.run(command.split(" "), { env }).succeeds()).stderr).not.toContain("warning");
  const program = project(registry, "lever").file("src/main.vr", "fn main() {}\n").build(app.home);
  await program.run(["pack"], { env: denied.env }).succeeds();
  const inStore = scanner("EBUSY", ["rename"], 1, app.home);
  await standIn().cog(program, ["build"], { env: inStore.env }).succeeds();

  expect(sources(app)).toEqual(pristine());
  expect(app.lockedVersions()).toHaveProperty("oil");
  expectNothingTemporary(app);
  for (const path of ["verum.toml", "Verum.lock", "signing_key", "cog-v1/cogs", "cog-v1/builds"])
    expect(busy.refused() + denied.refused() + inStore.refused()).toContain(path);
});

test("a lasting refusal fails clearly, and leaves the manifest, the lock and the links as they were", async () => {
  const registry = await startRegistry();
  for (const name of ["oil", "gears"]) await registry.package(name).publish();
  await registry.package("gears", "2.0.0").publish();

  const fails = async (command: string, code: string, file: string) => {
    const app = project(registry).dependency("gears", "1").build();
    await app.cog("install").succeeds();
    const state = () => [
      ...["verum.toml", "Verum.lock", "target/cogs/gears/verum.toml"].map((path) => app.read(path)),
      app.links(),
    ];
    const [before, { env }] = [state(), scanner(code, ["rename"], 1000, `${file}$`)];

    await app.run(command.split(" "), { env }).fails("error[io]", file, "virus scanner");

    expect(state(), command).toEqual(before);
    expectNothingTemporary(app);
  };
  await Promise.all([
    fails("add oil", "EBUSY", "verum.toml"),
    fails("add oil", "EPERM", "Verum.lock"),
    fails("add gears@2", "EBUSY", "Verum.lock"),
    fails("remove gears", "EBUSY", "Verum.lock"),
  ]);
});
