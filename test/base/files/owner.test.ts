import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { everyKind, pristine, sources } from "../../store/support.ts";
import { cog } from "../../support/command.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch, writeTree } from "../../support/scratch.ts";
import { standIn } from "../../support/stand-in.ts";
import {
  emptyAsUser,
  giveToUser,
  IS_ROOT,
  notOwnedBy,
  ordinaryUser,
  USER,
} from "../../support/users.ts";

const OTHER_GROUP = 4321;

describe.runIf(IS_ROOT)("run as root", () => {
  test("a registry's data, its backup and a restored copy go to the folder's owner", async () => {
    const folder = scratch();
    giveToUser(folder);
    const at = (name: string) => join(folder, name);
    const registry = await startRegistry({ data: at("data"), ownProcess: true });
    await registry.package("oil").publish();

    await cog(["registry", "backup", at("backup"), "--data", at("data")]).succeeds();
    await cog(["registry", "restore", at("backup"), "--data", at("restored")]).succeeds();

    expect(notOwnedBy(USER, folder)).toEqual([]);
  });

  test("with a user's home and a strict umask, cog leaves nothing that is root's", async () => {
    const { registry, build } = await everyKind();
    await registry.package("oil").publish();
    const [app, compiler] = [build(), standIn()];
    const program = project(registry, "lever")
      .file("src/main.vr", "fn main() {}\n")
      .dependency("oil", "1")
      .build(app.home);
    const as = ordinaryUser(app.folder, app.home, program.folder);
    const options = { umask: 0o077 };

    for (const command of [
      "add oil",
      "vendor",
      "install --copy",
      "init tools/new",
      "sbom --out sbom.json",
    ])
      await app.run(command.split(" "), options).succeeds();
    await app.run(["login"], { ...options, stdin: registry.token }).succeeds();
    for (const command of ["pack", "build", "run"])
      await compiler.cog(program, [command], options).succeeds();

    expect(notOwnedBy(USER, app.folder, app.home, program.folder)).toEqual([]);
    for (const command of ["remove oil", "install", "whoami"])
      await app.run(command.split(" "), { as }).succeeds();
    expect(sources(app)).toEqual(pristine());
    for (const folder of [app.folder, app.home]) emptyAsUser(folder);
  });

  test("with its own home, cog keeps that, and a replaced file keeps its owner, group and mode", async () => {
    const registry = await startRegistry();
    await registry.package("oil").publish();
    const [app, userHome] = [project(registry).build(), scratch()];
    const [manifest, real] = [join(app.folder, "verum.toml"), join(app.folder, "real.toml")];
    fs.renameSync(manifest, real);
    fs.symlinkSync("real.toml", manifest);
    const as = ordinaryUser(app.folder, userHome);
    fs.chownSync(real, USER!, OTHER_GROUP);
    fs.chmodSync(real, 0o640);
    const snapshot = join(scratch(), "snapshot");
    fs.linkSync(real, snapshot);

    await app.run(["add", "oil"], { umask: 0 }).succeeds();

    expect(fs.lstatSync(real)).toMatchObject({ uid: USER, gid: OTHER_GROUP, mode: 0o100640 });
    expect(app.read("real.toml")).toContain("oil");
    expect(fs.readFileSync(snapshot, "utf8")).not.toContain("oil");
    expect(notOwnedBy(USER, app.folder)).toEqual([real]);
    expect(notOwnedBy(0, app.home)).toEqual([]);
    await app.run(["install"], { as, home: userHome }).succeeds();
    expect(fs.realpathSync(join(app.folder, "target/cogs/oil"))).toContain(userHome);
  });

  test("no link in a checkout gives away a file of root's", async () => {
    const [app, compiler] = [project().build(), standIn()];
    const [secrets, disk] = [writeTree(scratch(), { key: "", other: "" }), scratch()];
    giveToUser(app.folder, disk);
    app.write({ "target/roots/file": "" });
    fs.chownSync(join(app.folder, "target"), USER!, USER!);
    fs.symlinkSync(secrets, join(app.folder, "target/linked"));
    fs.linkSync(join(secrets, "other"), join(app.folder, "target/hard"));
    // It changes root's files while it runs, as another program of root's might.
    const script = `touch ${secrets}/* ${disk}/log; mkdir target/debug; touch target/debug/out`;
    app.write({ "check.sh": script });
    app.configure('[toolchain]\ncheck = "sh check.sh"');

    await compiler.cog(app, ["check"]).succeeds();
    expect(notOwnedBy(USER, join(app.folder, "target/debug"))).toEqual([]);
    expect(notOwnedBy(0, secrets, join(app.folder, "target/roots"))).toEqual([]);

    fs.rmSync(join(app.folder, "target"), { recursive: true });
    fs.rmSync(join(disk, "log"));
    fs.symlinkSync(disk, join(app.folder, "target"));
    await compiler.cog(app, ["check"]).succeeds();
    expect(notOwnedBy(USER, disk)).toEqual([join(disk, "log")]);
  });
});
