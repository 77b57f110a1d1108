import { expect, test } from "vitest";
import { exceededLimits } from "../../../lib/archive/loader/index.ts";
import { everyKind } from "../../store/support.ts";
import { cog } from "../../support/command.ts";
import { aCog } from "../../support/manifests.ts";
import { type App, project, projectOf } from "../../support/project.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";
import { scratch, type Tree } from "../../support/scratch.ts";
import { libsOf, standIn } from "../../support/stand-in.ts";
import { workspaceOf } from "../../project/workspace/workspace.ts";

async function publish(registry: Registry, tree: Tree, ...flags: string[]) {
  const folder = projectOf(tree, registry, await registry.makersHome());
  return (await folder.cog("publish", ...flags).succeeds()).stderr;
}

test("the `mount` line that `add` shows compiles, for a new library and for each layout", async () => {
  const registry = await startRegistry();
  const [cwd, home] = [scratch(), await registry.makersHome()];
  await cog(["init", "--lib", "--name", "my-gears"], { cwd, home }).succeeds();
  await cog(["publish", "--registry", registry.url], { cwd, home }).succeeds();
  await registry.package("rooted").file("src/mod.vr", "").publish();
  const nested = registry.package("nested").file("src/net/mod.vr", "").file("src/net/tcp.vr", "");
  delete nested.files["src/lib.vr"];
  await nested.publish();
  const app = projectOf({}, registry);
  await app.cog("init", "--name", "app").succeeds();

  const { stderr } = await app.cog("add", "My_Gears", "rooted", "nested").succeeds();

  const lines = stderr.match(/mount .*/g)!.sort();
  expect(lines).toEqual(["mount my_gears.lib.*;", "mount nested.net.*;", "mount rooted.*;"]);
  expect(stderr).not.toContain("cog build");
  app.write({ "src/main.vr": `${lines.join("\n")}\nmount my_gears.lib.{add};\n` });
  expect(standIn().mounts(app, "build")["my_gears.lib"]).toContain(lines[0]);
  expect(await (await fetch(`${registry.url}/cogs/my-gears/0.1.0/api`)).text()).toContain(
    "mount my_gears.lib.add;",
  );
  await cog(["init", "--name", "dash-"]).fails("ends in `-`");
});

test("`add` says once that `cog build` handles what plain `verum` does not", async () => {
  const { registry, repository, builder, build } = await everyKind();
  await registry.package("oil").publish();
  await registry
    .package("belt")
    .dependency("oil", { version: "1", optional: true })
    .feature("oiled", "oil")
    .publish();
  await registry.package("odd").dependency("oil", "1 || 2").publish();
  const home = build().home;
  const cid = /hand = { ipfs = "(.*)"/.exec(builder.manifest())![1]!;
  const notes = async (app: App, args: string[], cwd = ".") => {
    const { stderr } = await app.run(args, { cwd }).succeeds();
    expect(stderr.split("cog build").length).toBeLessThanOrEqual(2);
    return stderr.split("cog build")[1];
  };
  const cases: [string[], string][] = [
    [["--path", "near"], "skips the path dependency `near`"],
    [["--git", repository.url], "skips the git dependency `dial`"],
    [["--ipfs", cid], "refuses the `ipfs` key of `hand`"],
    [["oil", "clock", "--registry", registry.url], "refuses the `registry` key of `oil`"],
    [["oil", "--optional"], "skips `oil`"],
    [["oil", "--dev"], "skips `oil`"],
    [["belt", "-F", "oiled"], "skips `oil`"],
    [["oil@1 || 2"], "`||`"],
    [["odd"], "in `odd 1.0.0`, the compiler cannot read the `||`"],
    [["core"], "looks for `core` in the lock"],
  ];
  for (const [args, reason] of cases) {
    const app = project(registry).build(home);
    app.write(aCog("near").tree("near"));
    expect(await notes(app, ["add", ...args])).toContain(reason);
    if (args[0] !== "--path") continue;
    for (const later of [["install"], ["add", "belt"]])
      expect(await notes(app, later)).toBeUndefined();
  }
  const workspace = projectOf(
    workspaceOf([aCog("api")], '[workspace.dependencies]\noil = "1"\n'),
    registry,
  );
  expect(await notes(workspace, ["add", "oil"], "cogs/api")).toContain(
    "the `workspace` key of `oil`",
  );
});

test("a dev-dependency from another registry does not stop plain `verum`", async () => {
  const registry = await startRegistry();
  for (const name of ["oil", "checks"]) await registry.package(name).publish();
  const app = project(registry).dependency("oil", "1").build();

  const { stderr } = await app.cog("add", "checks", "--dev", "--registry", registry.url).succeeds();

  expect(stderr).toContain("to dev-dependencies");
  expect(standIn().mounts(app)).toEqual(libsOf("oil"));
});

test("`--require-verification` goes where the compiler ignores it, and leaves with its dependency", async () => {
  const registry = await startRegistry();
  await registry.package("gears").set("cog", "verification", "formal").publish();
  await registry.package("gears", "1.1.0").publish();
  const app = project(registry)
    .dependency("gears", { version: "1", "require-verification": "static" })
    .build();

  await app.cog("add", "gears", "--require-verification=smt").succeeds();
  await app.cog("update").succeeds();

  expect(app.read("verum.toml")).toContain(
    'gears = { version = "1" }\n\n[require-verification]\ngears = "smt"\n',
  );
  expect(standIn().mounts(app)).toEqual(libsOf("gears"));
  const slip = app.checkout();
  slip.edit("verum.toml", 'gears = "smt"', 'gaers = "smt"');
  await slip.cog("install").fails(/verum.toml:\d+:1: `gaers`/, "did you mean `gears`?");
  await app.cog("remove", "gears").succeeds();
  expect(app.read("verum.toml")).not.toContain("verification");

  const shared = '[workspace.dependencies]\ngears = "1"\n[require-verification]\ngears = "smt"\n';
  const workspace = projectOf(
    workspaceOf([aCog("api").dependency("gears", { workspace: true })], shared),
    registry,
  );
  await workspace.cog("install").succeeds();
  expect(workspace.lockedVersions()).toEqual({ gears: "1.0.0" });
});

test("an archive's manifest is one that the compiler parses, whatever its source was", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  const manifest = `[package]
name = "gears"
version = "1.0.0"
authors = "me"
categories = 3
[language]
[workspace]
[dependencies]
core = "0.1"
oil = { version = "1", require-verification = "none", default-features = true, default_features = true }
openssl = { ffi = "system", libraries = ["ssl"] }
[dev_dependencies]
checks = { version = "1", registry = "http://127.0.0.1:2" }
[require-verification]
oil = "none"
`;

  const stderr = await publish(registry, { ...aCog("gears").tree(), "verum.toml": manifest });

  expect(stderr.match(/(?<=warning: )`[\w.]+`(?=.* left out)/g)).toEqual([
    "`dependencies.openssl`",
    "`cog.categories`",
  ]);
  expect(stderr).not.toContain("will fail");
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("install").succeeds();
  expect(standIn().mounts(app)).toEqual(libsOf("gears", "oil"));
  expect(app.read("target/cogs/gears/verum.toml")).not.toContain("require-verification");
});

test("`publish` names what would still stop a plain `verum build`", async () => {
  const registry = await startRegistry();
  await registry.package("my-oil").publish();
  const gears = () => aCog("gears");
  const many = Object.fromEntries(Array.from({ length: 16_384 }, (_, at) => [`data/${at}`, ""]));
  const cases: [Tree, string][] = [
    [{ "verum.toml": gears().manifest(), "src/test_only.vr": "" }, "it has no `src/`"],
    [aCog("gears-").tree(), "the name `gears-` ends in `-`"],
    [gears().dependency("my-oil", "1 || 2").tree(), "`||` in the requirement on `my-oil`"],
    [gears().dependency("my_oil", "1").tree(), "`my_oil` is published as `my-oil`"],
    [gears().set("language", "profile", "web").tree(), "`language.profile`"],
    [gears().file("src/lib/mod.vr", "").tree(), "are the same module"],
    [
      gears().file("src/old.vr", Buffer.from("\uFEFF//", "utf16le")).tree(),
      "`src/old.vr` is not UTF-8",
    ],
    [
      gears()
        .file("zeros", Buffer.alloc(2 ** 26 + 1))
        .tree(),
      "`zeros` is larger than the compiler's limit of 64 MiB",
    ],
    [{ ...gears().tree(), ...many }, "more files than the compiler's limit of 16384"],
  ];

  for (const [tree, fault] of cases) {
    const [, named] = (await publish(registry, tree, "--dry-run")).split(
      "plain `verum build` will fail",
    );
    expect(named).toContain(fault);
  }
});

test("the compiler's limits on a whole archive are exact", () => {
  const MIB = 1024 * 1024;
  const files = (last: number) =>
    [64 * MIB, 64 * MIB, 64 * MIB, last].map((size, at) => ({ path: `f${at}`, size }));

  expect(exceededLimits(files(64 * MIB - 3072), 64 * MIB)).toEqual([]);
  expect(exceededLimits(files(64 * MIB - 3071), 64 * MIB + 1)).toEqual([
    "its archive is larger than the compiler's limit of 64 MiB",
    "unpacked, it is larger than the compiler's limit of 256 MiB",
  ]);
});

test("a system library is named, and stops no command", async () => {
  const app = project()
    .dependency("openssl", { ffi: "system", libraries: ["ssl"] })
    .build();

  expect((await app.cog("install").succeeds()).stderr).toMatch(
    /warning: `openssl` .* system library/,
  );
  expect(app.lockedVersions()).toEqual({});
  app.edit("verum.toml", "libraries", "librarys");
  await app.cog("install").fails("did you mean `libraries`?");
});
