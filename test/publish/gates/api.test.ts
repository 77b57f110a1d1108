import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { aCog } from "../../support/manifests.ts";
import { gearsFolder, packed } from "../../support/packing.ts";
import { project, projectOf } from "../../support/project.ts";
import { type Registry, startRegistry } from "../../support/registry.ts";

const TURN = "pub fn turn(by: Int) -> Int { by }\n";
const CHANGED = "pub fn turn(by: Float) -> Int { 0 }\n";

function release(registry: Registry, version: string, source: string) {
  return registry.package("gears", version).file("src/lib.vr", source);
}

test("a break of the baseline, even a yanked one, is refused with before, after and the right version", async () => {
  const registry = await startRegistry();
  await release(registry, "1.0.0", "").publish();
  await release(registry, "1.1.0", TURN).feature("fast").file("metadata/api.json", "{}").publish();
  await registry.yank("gears", "1.1.0");
  const gears = project(registry, "gears", "1.2.0")
    .set("cog", "allow-breaking", "left over")
    .file("src/lib.vr", CHANGED)
    .build(await registry.makersHome());

  await gears
    .cog("publish", "--dry-run")
    .fails(
      /before: .*by: Int/,
      /after: .*by: Float/,
      "feature fast",
      "should be 2.0.0",
      "is ignored",
    );
  gears.edit("verum.toml", "1.2.0", "2.0.0");
  await gears.cog("publish").succeeds();

  expect(await gears.cog("info", "gears", "--json").json()).not.toHaveProperty("breaking");
});

test("--allow-breaking marks the members that break, and a resumed run needs no flag", async () => {
  const registry = await startRegistry();
  await release(registry, "1.0.0", TURN).publish();
  const tree = {
    "verum.toml": '[workspace]\nmembers = ["gears", "oil"]\n',
    ...aCog("gears", "1.0.1").tree("gears"),
    ...aCog("oil").tree("oil"),
  };
  const app = projectOf(tree, registry, await registry.makersHome());
  const publish = (...flags: string[]) => app.cog("workspace", "publish", "--all", ...flags);

  expect((await publish("--allow-breaking", "--dry-run").finished).code).toBe(2);
  await publish("--allow-breaking", "turn was unsound").succeeds();

  expect((await app.cog("info", "gears").succeeds()).stdout).toMatch(/breaking +turn was unsound/);
  expect(await app.cog("info", "oil", "--json").json()).not.toHaveProperty("breaking");
  await publish().succeeds();
});

test("the registry checks the sources, whatever api.json says, and an operator can forbid --allow-breaking", async () => {
  const registry = await startRegistry({ args: ["--forbid-breaking"] });
  const honest = await packed({ cwd: gearsFolder({ "src/lib.vr": TURN }) });
  await release(registry, "1.0.0", TURN).publish();
  const forged = release(registry, "1.0.1", CHANGED).file(
    "metadata/api.json",
    honest["metadata/api.json"]!,
  );
  const gears = project(registry, "gears", "1.0.1").build(await registry.makersHome());

  await expect(forged.publish()).rejects.toThrow(/2\.0\.0.*by: Float/);
  await gears.cog("publish", "--allow-breaking", "why not").fails("breaking-forbidden", "turn");
  await release(registry, "1.0.1", `${TURN}pub fn stop() {}`).publish();
});

test("a large cog is checked like a small one", async () => {
  const registry = await startRegistry();
  const many = Array.from({ length: 3000 }, (_, index) => `pub fn f${index}() {}\n`).join("");
  await release(registry, "1.0.0", many + TURN).publish();

  await expect(release(registry, "1.0.1", many).publish()).rejects.toThrow(/breaking-change.*turn/);
  await release(registry, "1.0.1", TURN + many).publish();
});

test("concurrent releases are each checked against those that were committed before them", async () => {
  const registry = await startRegistry();
  await release(registry, "1.0.0", "").publish();
  const minors = [1, 2, 3, 4, 5, 6];

  // Each keeps the API of 1.0.0, and breaks that of every other.
  await Promise.allSettled(
    minors.map((minor) => release(registry, `1.${minor}.0`, `pub fn f${minor}() {}`).publish()),
  );

  const db = new Database(join(registry.server.data, "registry.sqlite"), { readonly: true });
  const committed = db
    .prepare("select version_key from releases order by rowid")
    .pluck()
    .all() as string[];
  db.close();
  expect(committed.length).toBeGreaterThan(1);
  expect(committed.slice(1)).toEqual(committed.slice(1).toSorted().toReversed());
});

test("pack writes api.json, names what it cannot read, and keeps a supplied one", async () => {
  const cwd = gearsFolder({ "src/lib.vr": TURN, "src/odd.vr": Buffer.from([0xc3, 0x28]) });
  const own = gearsFolder({ "metadata/api.json": "mine" });

  const api = JSON.parse((await packed({ cwd }))["metadata/api.json"]!);

  expect(api.items).toContainEqual(expect.objectContaining({ path: "lib.turn" }));
  expect((await cog(["pack"], { cwd }).succeeds()).stderr).toMatch(/warning.*src\/odd\.vr/);
  expect((await packed({ cwd: own }))["metadata/api.json"]).toBe("mine");
  expect((await cog(["pack"], { cwd: own }).succeeds()).stderr).toContain("ships unchanged");
});

test("diff compares releases, archives and folders", async () => {
  const registry = await startRegistry();
  await release(registry, "1.0.0", "").publish();
  await release(registry, "1.1.0", TURN).publish();
  await release(registry, "2.0.0", "").publish();
  const gears = project(registry, "gears", "1.2.0").file("src/lib.vr", CHANGED).build();
  await gears.cog("pack", "--out", "new.cog").succeeds();

  expect((await gears.cog("diff").succeeds()).stdout).toMatch(
    /1\.1\.0[^]*by: Int[^]*by: Float[^]*2\.0\.0/,
  );
  expect(await gears.cog("diff", "gears@1.0.0", "1.1.0", "--json").json()).toMatchObject({
    breaking: false,
    changes: [{ path: "lib.turn", change: "added" }],
  });
  expect((await gears.cog("diff", "new.cog", ".", "--json").json()).changes).toEqual([]);
  gears.edit("verum.toml", "1.2.0", "3.0.0");
  expect((await gears.cog("diff", "--json").json()).before.version).toBe("2.0.0");
  await gears.cog("diff", "1.5.0").fails("has no version 1.5.0");
  await gears.cog("diff", "absent.cog").fails("neither a version nor a file");
});
