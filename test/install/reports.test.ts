import { expect, test } from "vitest";
import { readCogArgument } from "../../cli/cog-argument.ts";
import { project } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

test("install --dry-run changes nothing, and --json tells what it would do and then did", async () => {
  const registry = await startRegistry();
  await registry.package("gears").feature("default").publish();
  const app = project(registry).dependency("gears", "1").build();
  const before = app.state();
  const pin = { version: "1.0.0", source: `registry+${registry.url}` };

  const planned = await app.cog("install", "--dry-run", "--json").succeeds();

  expect(app.state()).toEqual(before);
  expect(planned.stderr).toMatch(/Locking gears 1.0.0\n Would fetch gears\n  Would link gears\n/);
  const done = await app.cog("install", "--json").json();
  const cog = {
    name: "gears",
    ...pin,
    checksum: app.lock().gears!.checksum,
    features: ["default"],
  };
  expect(done).toEqual({
    format: 1,
    dryRun: false,
    changes: [{ name: "gears", before: null, after: pin }],
    cogs: [{ ...cog, fetched: true }],
    linked: ["gears"],
    unlinked: [],
  });
  expect(JSON.parse(planned.stdout)).toEqual({ ...done, dryRun: true });
  expect(await app.cog("install", "--json").json()).toMatchObject({
    changes: [],
    cogs: [{ ...cog, fetched: false }],
    linked: [],
  });
});

test.each([[[]], [["--copy"]]])(
  "install %j --dry-run names just what would change in target/cogs",
  async (flags) => {
    const registry = await startRegistry();
    for (const name of ["gears", "oil", "bell"]) await registry.package(name).publish();
    const app = project(registry)
      .dependency("gears", "1")
      .dependency("oil", "1")
      .dependency("bell", "1")
      .build();
    await app.cog("install", ...flags).succeeds();
    expect((await app.cog("install", "--dry-run", ...flags).succeeds()).stderr).toContain(
      "Up to date 3 cogs",
    );
    await registry.package("gears", "2.0.0").publish();
    app.edit("verum.toml", 'gears = "1"', 'gears = "2"');
    app.edit("verum.toml", 'oil = "1"', "");
    const before = app.state();

    const planned = await app.cog("install", "--dry-run", "--json", ...flags).succeeds();

    expect(planned.stderr).toContain("Would link gears\nWould unlink oil\n");
    expect(app.state()).toEqual(before);
    const done = await app.cog("install", "--json", ...flags).json();
    expect(done).toMatchObject({ linked: ["gears"], unlinked: ["oil"] });
    expect(JSON.parse(planned.stdout)).toEqual({ ...done, dryRun: true });
  },
);

test.each([
  ["../path", "cog add --path ../path"],
  [".", "cog add --path ."],
  ["libs/my cog", "cog add --path 'libs/my cog'"],
  ["file:../path", "cog add --path ../path"],
  ["json==1.0", "cog add json@=1.0"],
  ["json@==1.0", "cog add json@=1.0"],
  ["json=1.0", "cog add json@1.0"],
  ["json:1.0", "cog add json@1.0"],
  ["json>=1.0,<2", "cog add 'json@>=1.0,<2'"],
  ["json~=1.4", "cog add json@1.4"],
  ["json~=1.4.2", "cog add 'json@~1.4.2'"],
  ["json@v1.4.0", "cog add json@1.4.0"],
  ["json@latest", "cog add json"],
  ["json[fast,simd]", "cog add json --features fast,simd"],
  ["1.0", "cog add NAME@1.0"],
  ["git+https://example.com/a.git#v1", "cog add --git https://example.com/a.git --rev v1"],
  ["git@example.com:a/b.git", "cog add --git git@example.com:a/b.git"],
  ["example.com/a/b", "cog add --git https://example.com/a/b"],
  ["ipfs://bafyabc", "cog add --ipfs bafyabc"],
  ["https://ann:secret@example.com/a", "cog add --git URL"],
])("`cog add %s` leads to `%s`", (text, command) => {
  expect(() => readCogArgument(text, ["add", text])).toThrow(
    expect.objectContaining({
      hint: expect.stringContaining(`\`${command}\``),
      message: expect.not.stringContaining("secret"),
    }),
  );
});

test("the right command keeps the other cogs and the flags", async () => {
  await project()
    .build()
    .cog("add", "gears@1", "--dev", "-F", "fast", "json==1.0")
    .fails("`cog add gears@1 --dev -F fast json@=1.0`");
});
