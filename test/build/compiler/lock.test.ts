import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "smol-toml";
import { expect, test } from "vitest";
import { everyKind } from "../../store/support.ts";
import { front } from "../../support/http.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { libsOf, standIn } from "../../support/stand-in.ts";

async function setUp() {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("gears").dependency("oil", "1").publish();
  const app = project(registry).file("src/main.vr", "mount gears.lib.*;\n").build();
  await app.cog("add", "gears").succeeds();
  return { registry, app, lock: app.read("Verum.lock") };
}

/** Writes the lock from the fields that `verum` knows, as its `package install` and `deps update` do. */
function rewriteAsVerum(app: App, change = (packages: Record<string, unknown>[]) => packages) {
  const { version, root, packages, metadata } = parse(app.read("Verum.lock"));
  app.write({
    "Verum.lock": stringify({ version, root, packages: change(packages as never), metadata }),
  });
}

test("`cog add gears && verum build` works, however the manifest names its registry", async () => {
  const { registry, app } = await setUp();
  const verum = standIn();
  expect(verum.mounts(app, "build")).toEqual(libsOf("gears", "oil"));

  app.configure(`[registries.work]\nindex = "${registry.url}"`);
  const manifest = app.read("verum.toml");
  for (const index of [`${registry.url}/`, "work", "https://packages.verum.lang/"]) {
    app.write({ "verum.toml": `${manifest}\n[registry]\nindex = "${index}"\n` });
    await app.cog("install", "--locked").fails("`gears` differs in `[[packages]]`: source");
    await app.cog("install").succeeds();
    expect(verum.mounts(app)).toEqual(libsOf("gears", "oil"));
  }

  app.edit("verum.toml", '"app"', '"renamed"');
  await app.cog("install").succeeds();
  expect(verum.mounts(app)).toEqual(libsOf("gears", "oil"));
  await app.cog("remove", "gears").succeeds();
  expect(parse(app.read("Verum.lock"))).toMatchObject({
    version: 1,
    root: "renamed",
    packages: [],
  });
});

test("a secret in the manifest's registry does not reach the lock", async () => {
  const { app, lock } = await setUp();
  app.edit("verum.toml", /$/, '\n[registry]\nindex = "http://me:hush@127.0.0.1:1"\n');

  await app.cog("install").succeeds();

  expect(app.read("Verum.lock")).toBe(lock);
});

test("cog's and the compiler's tables that disagree fail --locked and verify, and an install derives the compiler's again", async () => {
  const { app, lock } = await setUp();
  const checksum = app.lock().gears!.checksum!.slice("sha256:".length);
  const edits: [string | RegExp, string, string][] = [
    [`"${checksum}"`, `"${"0".repeat(64)}"`, "`gears` differs in `[[packages]]`: checksum"],
    [/(\[\[packages]]\nname = "oil"\nversion = )"1.0.0"/, '$1"1.0.1"', "`oil` differs"],
    [/\[\[packages]]\nname = "oil"[^]*features = \[]\n/, "", "lacks `oil`"],
    [/\[\[packages]]\nname = "oil"[^]*features = \[]\n/, "$&$&", "an extra `oil`"],
    ['root = "app"', 'root = "other"', "`root` should be `app`"],
    ["version = 1\n", "", "`version` should be `1`"],
    [/\[metadata][^]*/, "", "`[metadata]` is missing"],
    // What a clean merge with a lock of no cogs leaves, which is not even TOML.
    ['root = "app"', 'root = "app"\npackages = []', "`[[packages]]` is missing"],
  ];
  for (const [from, to, problem] of edits) {
    app.edit("Verum.lock", from, to);
    const edited = app.read("Verum.lock");
    await app.cog("install", "--locked").fails("error[lock-outdated]", problem);
    expect((await app.cog("verify", "--repair").fails("cog install")).stdout).toContain(problem);
    expect(app.read("Verum.lock")).toBe(edited);

    expect((await app.cog("install").succeeds()).stderr).toContain(problem);
    expect(app.read("Verum.lock")).toBe(lock);
  }

  app.write({ "Verum.lock": stringify(parse(lock)) });
  await app.cog("install", "--locked").succeeds();
});

test("a lock of format 1 passes --locked with a warning, and a plain install completes it", async () => {
  const { app, lock } = await setUp();
  const released = lock
    .replace(/cog-format.*\nroot.*\n/, "")
    .replace(/\n# The Verum compiler[^]*/, "");
  app.write({ "Verum.lock": released });
  const verum = standIn();

  for (const args of [["install", "--locked"], ["install", "--locked"], ["verify"]])
    expect((await app.cog(...args).succeeds()).stderr).toMatch(
      /warning: .* lacks the compiler's tables/,
    );
  expect(await verum.mountsThrough(app, ["check", "--locked"])).toEqual(libsOf("gears", "oil"));
  expect(app.read("Verum.lock")).toBe(released);

  expect((await app.cog("install").succeeds()).stderr).toMatch(/Updated .* compiler's tables/);
  expect(app.read("Verum.lock")).toBe(lock);
});

test("after `verum` has rewritten the lock, every kind of pin is restored", async () => {
  const { registry, repository, build } = await everyKind();
  const app = build();
  await app.cog("install").succeeds();
  const lock = app.read("Verum.lock");
  await registry.package("clock", "1.1.0").publish();
  repository.commit({ "src/lib.vr": "// later\n" });
  rewriteAsVerum(app);
  const colleague = app.checkout();
  colleague.configure(readFileSync(join(app.home, "config.toml"), "utf8"));

  await app.cog("install", "--locked").fails("without cog's pins");
  await app.cog("verify").fails("`verum` has rewritten the lock");
  const here = await app.cog("install", "--offline").succeeds();
  const there = await colleague.cog("install").succeeds();

  expect(here.stderr).toMatch(/`verum` has rewritten the lock.*restored from the last lock/);
  expect(there.stderr).toMatch(/`verum` has rewritten the lock.*restored from the registry/);
  expect([app.read("Verum.lock"), colleague.read("Verum.lock")]).toEqual([lock, lock]);
});

test("what `verum` chose is kept, but only with the bytes and the key history that were pinned", async () => {
  const { registry, app, lock } = await setUp();
  for (const name of ["gears", "oil"])
    await registry
      .package(name, "1.1.0")
      .dependency(name === "gears" ? "oil" : "stdlib", "*")
      .publish();
  const update = () =>
    rewriteAsVerum(app, ([gears]) => [{ ...gears, version: "1.1.0", checksum: "" }]);

  rewriteAsVerum(app, (packages) => packages.map((one) => ({ ...one, checksum: "0".repeat(64) })));
  for (const copy of [app, app.checkout()])
    await copy.cog("install").fails("error[checksum-mismatch]");

  // The home last saw another history of `gears` than the registry now serves.
  app.write({
    "Verum.lock": lock.replaceAll(
      /history-root = "(.*)"/.exec(lock)![1]!,
      `sha256:${"1".repeat(64)}`,
    ),
  });
  await app.cog("install", "--frozen").succeeds();
  update();
  await app.cog("install").fails("error[history-changed]");

  app.write({ "Verum.lock": lock });
  await app.cog("install").succeeds();
  update();
  await app.cog("install").succeeds();
  expect(app.lockedVersions()).toEqual({ gears: "1.1.0", oil: "1.0.0" });
  expect(app.read("Verum.lock")).not.toContain("accepted");
});

test("the cogs of a second registry keep it when `verum` has rewritten the lock", async () => {
  const { registry } = await setUp();
  const other = await front(registry);
  const app = project(registry)
    .dependency("oil", { version: "1", registry: other.url }, "dev-dependencies")
    .build();
  await app.cog("install").succeeds();
  const lock = app.read("Verum.lock");
  rewriteAsVerum(app);

  for (const copy of [app.checkout(), app]) {
    expect((await copy.cog("install").succeeds()).stderr).not.toContain("Updating");
    expect(copy.read("Verum.lock")).toBe(lock);
  }
  expect(readdirSync(app.folder)).toContain("Verum.lock.bak");
  expect((await app.cog("pack", "--list").succeeds()).stdout).not.toContain("Verum.lock");
});
