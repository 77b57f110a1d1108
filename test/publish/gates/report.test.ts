import { expect, test } from "vitest";
import { linter } from "../../support/linter.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { writeTree } from "../../support/scratch.ts";

test("one run reports the failure of every gate", async () => {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "1.1.0"])
    await registry.package("gears", version).file("src/lib.vr", "pub fn turn() {}").publish();
  const home = writeTree(await registry.makersHome(), { signing_key: Buffer.alloc(32, 9) });
  const gears = project(registry, "gears", "1.1.0")
    .set("cog", "verification", "certified")
    .dependency("oil", "1")
    .file("src/lib.vr", "// TODO")
    .file(".env", "A=1")
    .build(home);
  const publish = () => gears.run(["publish"], { env: { PATH: linter().folder } });
  const always = [
    "is not a key of maker",
    "`.env`",
    "already published",
    "turn",
    "proofs/",
    "unfinished work",
  ];

  await publish().fails(...always, "no cog named `oil`");
  gears.edit("verum.toml", 'oil = "1"', 'oil = { git = "file:///oil" }');
  await publish().fails(...always, "no `version`");
});

test("`certified` and above need a proof, from the command and over HTTP", async () => {
  const registry = await startRegistry();
  const release = registry
    .package("gears")
    .set("cog", "verification", "coherent")
    .file("proofs/.gitkeep", "\n");
  const gears = project(registry, "gears")
    .set("cog", "verification", "certified")
    .build(await registry.makersHome());

  await expect(release.publish()).rejects.toThrow("missing-proofs");
  await gears.cog("publish", "--dry-run").fails("missing-proofs");
  gears.write({ "proofs/turn.proof": "qed" });
  await gears.cog("publish").succeeds();
});
