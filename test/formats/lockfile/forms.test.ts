import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { address, front } from "../../support/http.ts";
import { type App, project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

/** A project locked at gears 1.0.0, with newer releases out since. */
async function setUp() {
  const registry = await startRegistry();
  await registry.package("gears", "1.0.0").publish();
  const app = project(registry).dependency("gears", "1").build();
  await app.cog("lock").succeeds();
  for (const version of ["1.1.0", "1.2.0"]) await registry.package("gears", version).publish();
  const unlocked = () => project(registry).dependency("gears", "1").build();
  return { registry, app, unlocked, checksum: app.lock().gears!.checksum! };
}

function mergeLocks(app: App, base: string, theirs: string, ...flags: string[]) {
  app.write({ base, theirs });
  expect(() =>
    execFileSync("git", ["merge-file", ...flags, "Verum.lock", "base", "theirs"], {
      cwd: app.folder,
    }),
  ).toThrow();
  expect(app.read("Verum.lock")).toContain("<<<<<<<");
}

test.each([[[]], [["--diff3"]]])(
  "install repairs a lock that git left conflicted %j, keeping both sides' pins",
  async (flags) => {
    const { registry, app } = await setUp();
    for (const name of ["axle", "belt"]) await registry.package(name).publish();
    const [base, other] = [app.read("Verum.lock"), app.checkout()];
    await app.cog("add", "axle@1").succeeds();
    await other.cog("add", "belt@1").succeeds();
    await other.cog("update", "gears", "--precise", "1.1.0").succeeds();
    for (const name of ["axle", "belt"]) await registry.package(name, "1.5.0").publish();
    app.edit("verum.toml", 'axle = "1"', 'axle = "1"\nbelt = "1"');
    mergeLocks(app, base, other.read("Verum.lock"), ...flags);

    await app.cog("install", "--locked").fails("git conflict markers");
    expect((await app.cog("install").succeeds()).stderr).toContain("Repaired");

    expect(app.lockedVersions()).toEqual({ axle: "1.0.0", belt: "1.0.0", gears: "1.1.0" });
    await app.cog("install", "--frozen").succeeds();
  },
);

test("of two sides' pins for one cog, the newer that fits is kept", async () => {
  const { app } = await setUp();
  const [old, newer] = [app.read("Verum.lock"), app.checkout()];
  await newer.cog("update", "gears", "--precise", "1.1.0").succeeds();
  const conflict = `<<<<<<< ours\n${newer.read("Verum.lock")}=======\n${old}>>>>>>> theirs\n`;

  for (const [requirement, kept] of [
    ["1", "1.1.0"],
    ["<1.1 || >=1.2", "1.0.0"],
  ]) {
    app.write({
      "Verum.lock": conflict,
      "verum.toml": project().dependency("gears", requirement!).manifest(),
    });
    await app.cog("install").succeeds();
    expect(app.lockedVersions()).toEqual({ gears: kept });
  }
});

test("sides that disagree on a checksum, and half a conflict, are refused", async () => {
  const { app, checksum } = await setUp();
  const lock = app.read("Verum.lock");

  app.write({
    "Verum.lock": `<<<<<<< a\n${lock}=======\n${lock.replace(checksum, `sha256:${"0".repeat(64)}`)}>>>>>>> b\n`,
  });
  await app.cog("install").fails("different checksums");
  app.write({ "Verum.lock": `<<<<<<< a\n${lock}` });
  await app.cog("install").fails("markers are out of order or incomplete");
});

test.each(["utf8", "utf16le"] as const)(
  "a lock in %s with a BOM and CRLF is left alone, and keeps its style when it changes",
  async (encoding) => {
    const { app } = await setUp();
    const save = (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, encoding);
    const saved = () => readFileSync(join(app.folder, "Verum.lock"));
    const [plain, commented] = [app.checkout(), save(`# ours\n${app.read("Verum.lock")}`)];
    app.write({ "Verum.lock": commented });

    await app.cog("install").succeeds();
    expect(saved()).toEqual(commented);

    for (const copy of [app, plain]) await copy.cog("update").succeeds();
    expect(saved()).toEqual(save(plain.read("Verum.lock")));
  },
);

test("a lock in the spec's four-field form keeps its versions, and gains the pins", async () => {
  const { registry, app, checksum } = await setUp();
  const full = app.read("Verum.lock");
  const bare = `[[cog]]\nname = "gears"\nversion = "1.0.0"\nsource = "registry+${registry.url}"\nchecksum = "${checksum}"\n`;
  app.write({ "Verum.lock": bare });

  await app.cog("install", "--locked").succeeds();
  expect(app.read("Verum.lock")).toBe(bare);

  await app.cog("install").succeeds();
  expect(app.read("Verum.lock")).toBe(full);
});

const version1 = (registry: string, checksum: string) => `version = 1
root = "app"

[[packages]]
name = "gears"
version = "1.0.0"
checksum = "${checksum}"
features = []

[packages.source]
type = "registry"
registry = "${registry}"
version = "1.0.0"

[packages.dependencies]

[metadata]
created_at = 1
`;

const version3 = (registry: string) => `version = 3
root = "app"
self_integrity = "blake3:${"a".repeat(64)}"

[[package]]
name = "gears"
version = "1.0.0"
source = "registry+${registry}"
integrity = "blake3:${"b".repeat(64)}"
`;

test("the verum command's locks are converted with their versions and a backup", async () => {
  const { registry, app, unlocked, checksum } = await setUp();
  const locks = [
    ["Verum.lock", version1(registry.url, checksum.slice(7))],
    ["verum.lock", version1("https://vcogs.io", "")],
    ["Verum.lock", version3(registry.url)],
  ] as const;

  for (const [name, text] of locks) {
    const old = unlocked();
    old.write({ [name]: text });
    await old.cog("install", "--locked").fails("written by the `verum` command");
    expect((await old.cog("install").succeeds()).stderr).toContain(`${name}.bak`);
    expect([old.read("Verum.lock"), old.read(`${name}.bak`)]).toEqual([
      app.read("Verum.lock"),
      text,
    ]);
    expect(readdirSync(old.folder)).not.toContain("verum.lock");
  }
  app.write({ "Verum.lock": version1(registry.url, "0".repeat(64)) });
  await app.cog("install").fails("error[checksum-mismatch]");
});

test.each(["version = 2\n[[cog]]\nshape = 1\n", "version = 3\n", 'version = 4\nroot = "app"\n'])(
  "a lock of a newer format is refused, not overwritten: %j",
  async (text) => {
    const app = project().file("Verum.lock", text).build();

    for (const command of ["install", "update"])
      await app.cog(command).fails("newer than this cog", "upgrade cog");

    expect(app.read("Verum.lock")).toBe(text);
  },
);

test("--move-registry changes addresses and nothing else", async () => {
  const { registry, app } = await setUp();
  const moved = await address(registry);
  const before = app.read("Verum.lock");

  await app
    .cog("lock", "--move-registry", moved.url, registry.url)
    .fails(`its registries are: ${registry.url}`);
  await app.cog("lock", "--move-registry", registry.url, moved.url).succeeds();

  expect(app.read("Verum.lock")).toBe(before.replaceAll(registry.url, moved.url));
  await app.cog("install", "--locked", "--registry", moved.url).succeeds();

  const withoutLog = await front(registry);
  const { stderr } = await app.cog("lock", "--move-registry", moved.url, withoutLog.url).succeeds();
  expect(stderr).toContain("does not have the transparency log");
  await app.checkout({ registry: withoutLog.url }).cog("install", "--locked").succeeds();
});

test("a locked version that was yanked installs with a warning; a conflict over a yank says so", async () => {
  const { registry, app } = await setUp();
  await registry.yank("gears", "1.0.0", "loses data");

  expect((await app.cog("install", "--locked").succeeds()).stderr).toMatch(
    /warning: `gears 1.0.0` is yanked \(loses data\)/,
  );
  expect((await app.cog("install", "--offline").succeeds()).stderr).toContain("loses data");

  await project(registry)
    .dependency("gears", "=1.0.0")
    .build()
    .cog("install")
    .fails("yanked (loses data)");
  await registry.package("gears", "2.0.0-rc.1").publish();
  await project(registry).dependency("gears", ">=1.5").build().cog("install").fails("pre-release");
});
