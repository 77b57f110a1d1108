// Each conflict's command line is pasted into a shell, as a user would.

import { execFile } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { COG, NO_REGISTRY, type Run } from "../support/command.ts";
import { GitRepository } from "../support/git.ts";
import { aCog } from "../support/manifests.ts";
import { type App, project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { scratch, writeTree } from "../support/scratch.ts";

/** Expects `failing` to offer `command`, and runs that. */
async function follow(app: App, failing: Run, command: string, registry = app.registry) {
  const { stderr } = await failing.fails();
  expect(stderr).toContain(`: run \`${command}\`\n`);
  const bin = writeTree(scratch(), {
    cog: `#!/bin/sh\nexec "${process.execPath}" "${COG}" "$@"\n`,
  });
  chmodSync(join(bin, "cog"), 0o755);
  const { home, folder } = app;
  const env = {
    PATH: `${bin}:${process.env.PATH}`,
    HOME: home,
    VERUM_HOME: home,
    XDG_CACHE_HOME: join(home, ".cache"),
    VERUM_REGISTRY: registry,
  };
  await promisify(execFile)("sh", ["-c", command], { cwd: folder, env });
  return stderr;
}

/** `clock` and `alarm` each need the `gears` of their own major version. `relic` is stuck on the first. */
async function clockwork() {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "2.0.0"]) {
    await registry.package("gears", version).feature("fast").publish();
    for (const name of ["clock", "alarm"])
      await registry.package(name, version).dependency("gears", version).publish();
  }
  await registry.package("relic").dependency("gears", "1").publish();
  await registry.package("broken").dependency("gears", "2").dependency("relic", "1").publish();
  return registry;
}

test("changes that only resolve together are one command line, whatever their sections", async () => {
  const app = project(await clockwork())
    .dependency("broken", "1")
    .dependency("gears", { version: "3", features: ["fast", "fsat"] })
    .dependency("clock", "=1.0.0", "dev_dependencies")
    .dependency("alarm", "2", "build_dependencies")
    .feature("turbo", "gears/turbo")
    .build();

  const stderr = await follow(
    app,
    app.cog("lock"),
    "cog remove broken --manifest-only && cog add gears@2.0.0 --drop-features fsat,turbo --manifest-only && cog add clock@=2.0.0 --dev",
  );

  expect(stderr).toContain("a further conflict involves");
  expect(app.lockedVersions()).toEqual({ alarm: "2.0.0", clock: "2.0.0", gears: "2.0.0" });
  expect(app.read("verum.toml")).toContain('gears = { version = "2.0.0", features = ["fast"] }');
});

test("the fix for a failed `add` or `update --precise` also does what was asked", async () => {
  const app = project(await clockwork())
    .dependency("clock", "1")
    .build();
  await follow(app, app.cog("add", "alarm@2"), "cog add alarm@2 clock@2.0.0");
  expect(app.lockedVersions()).toEqual({ alarm: "2.0.0", clock: "2.0.0", gears: "2.0.0" });

  await follow(
    app,
    app.cog("update", "gears", "--precise", "1.0.0"),
    "cog add alarm@1.0.0 clock@1.0.0 --manifest-only && cog update gears --precise 1.0.0",
  );

  app.write(aCog("mine").dependency("gears", "2").feature("x").tree("my cogs"));
  await follow(
    app,
    app.cog("add", "--path", "my cogs", "--optional", "-F", "x", "--no-default-features"),
    "cog add alarm@2.0.0 clock@2.0.0 --manifest-only && cog add mine --path 'my cogs' --features x --optional --no-default-features",
  );
  expect(app.lockedVersions()).toMatchObject({ gears: "2.0.0", mine: "1.0.0" });

  const { stderr } = await app.cog("add", "broken").fails("change or remove the dependency");
  expect(stderr).not.toContain("to fix it");
});

test("a removal comes with the smallest fix that removes nothing", async () => {
  const registry = await clockwork();
  const app = project(registry)
    .dependency("relic", "1")
    .dependency("clock", "2")
    .dependency("alarm", "2")
    .build();
  const stderr = await follow(
    app,
    app.cog("update"),
    "cog remove relic --manifest-only && cog update",
  );
  expect(stderr).toMatch(
    /to fix it, remove .*\nhint: or .*: run `cog add clock@1.0.0 alarm@1.0.0 --manifest-only && cog update`\n$/,
  );
});

test("the command keeps to the registry of the entry, and to that of the run", async () => {
  const { url } = await clockwork();
  const named = project().dependency("gears", { version: "3", registry: url }).build();
  await follow(
    named,
    named.cog("add", "clock@2", "--registry", url),
    `cog add clock@2 --registry ${url} --manifest-only && cog add gears@2.0.0`,
  );

  const flagged = project().dependency("gears", ">=3").build();
  await follow(
    flagged,
    flagged.cog("install", "--registry", url),
    `VERUM_REGISTRY=${url} cog add 'gears@>=2.0.0'`,
    NO_REGISTRY,
  );
});

test("in a workspace, an inherited dependency changes once for all, and others in their member", async () => {
  const inherited = { workspace: true };
  const app = projectOf(
    {
      "verum.toml": `[workspace]\nmembers = ["a", "b"]\n\n[workspace.dependencies]\ngears = { version = "1", features = ["fast", "gone"] }\n`,
      ...aCog("a").dependency("gears", inherited).dependency("clock", "2").tree("a"),
      ...aCog("b")
        .dependency("gears", { ...inherited, features: ["lost"] })
        .dependency("a", { path: "../a" })
        .tree("b"),
    },
    await clockwork(),
  );
  await follow(app, app.cog("install"), "cog add gears@2.0.0 --drop-features gone,lost --shared");
  expect(app.read("verum.toml")).toContain('gears = { version = "2.0.0", features = ["fast"] }');
  expect(app.read("b/verum.toml")).toMatch(/gears = \{ workspace = true(?!.*lost)/);
  await app.run(["add", "gears", "--drop-features", "fast"], { cwd: "a" }).fails("add `--shared`");

  await follow(
    app,
    app.cog("add", "gears@1", "--shared"),
    "cog add gears@1 --shared --manifest-only && cog add clock@1.0.0 -p a",
  );
  expect(app.lockedVersions()).toMatchObject({ clock: "1.0.0", gears: "1.0.0" });
});

test("a fix keeps to `require-verification`, and `-v` shows the steps that were cut", async () => {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  await registry.package("gears", "2.0.0").publish();
  await registry.package("gears", "3.0.0").set("cog", "verification", "smt").publish();
  const app = project(registry)
    .dependency("gears", "1")
    .set("require-verification", "gears", "smt")
    .build();
  await follow(app, app.cog("install"), "cog add gears@3.0.0");

  for (let index = 0; index < 20; index++) {
    const link = aCog(`p${index}`);
    if (index < 19) link.dependency(`p${index + 1}`, { path: `../p${index + 1}` });
    else link.dependency("gears", "9");
    app.write(link.tree(`p${index}`));
  }
  const step = "`p8 1.0.0` needs `p9`";
  const short = await app
    .cog("add", "--path", "p0")
    .fails("`-v` shows the", "so `p0` cannot be used");
  expect(short.stderr).not.toContain(step);
  await app.cog("add", "--path", "p0", "-v").fails(step);
});

test("the fix for a git cog's new commit ends with the update that reaches it", async () => {
  const repository = new GitRepository(aCog("dial").dependency("gears", "1").tree());
  const app = project(await clockwork())
    .dependency("dial", { git: repository.url })
    .dependency("gears", "1")
    .build();
  await app.cog("install").succeeds();
  const commit = repository.commit(aCog("dial").dependency("gears", "2").tree());

  await follow(
    app,
    app.cog("update", "dial"),
    "cog add gears@2.0.0 --manifest-only && cog update dial",
  );

  expect(app.lock().dial!.source).toContain(commit);
  expect(app.lockedVersions().gears).toBe("2.0.0");
});

test("the command leads to the project that `-C` and `--manifest-path` named", async () => {
  const app = projectOf(
    aCog("app").dependency("gears", "3").tree("my work/app"),
    await clockwork(),
  );
  await follow(
    app,
    app.cog("-C", "my work", "lock", "--manifest-path", "app/verum.toml"),
    "cog -C 'my work' --manifest-path app/verum.toml add gears@2.0.0",
  );
  expect(app.read("my work/app/Verum.lock")).toContain('version = "2.0.0"');
});
