// After a deliberate change of output, run `npm test -- test/cli --update` and read the diff.

import { test } from "vitest";
import { advise, advisory } from "../maintenance/audit/advisories.ts";
import { overwrite } from "../store/support.ts";
import { project, projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";
import { Transcript } from "./transcript.ts";

test("help", async () => {
  const [transcript, nowhere] = [new Transcript(), projectOf({})];
  await transcript.run(nowhere, "--help");
  await transcript.run(nowhere, "add --help");
  await transcript.matches("help");
});

test("using cogs, from init to remove", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry.package("gears").dependency("oil", "1").publish();
  await registry.package("clock").dependency("gears", "1").publish();
  const [transcript, app] = [new Transcript(), projectOf({}, registry)];

  await transcript.run(app, "init --name app");
  await transcript.run(app, "add clock oil");
  await transcript.run(app, "install");
  await transcript.run(app.checkout(), "install --locked");
  await transcript.run(app, "tree");
  await transcript.run(app, "why oil");

  await registry.package("gears", "1.1.0").dependency("oil", "1").publish();
  await registry.package("clock", "2.0.0").publish();
  await advise(registry, advisory("VERUM-2026-0001", "gears", "1.1.0"));
  await transcript.run(app, "outdated");
  await transcript.run(app, "audit");
  await transcript.run(app, "update");
  await transcript.run(app, "audit");

  await transcript.run(app, "verify");
  overwrite(`${app.folder}/target/cogs/oil/src/lib.vr`, "// edited\n");
  await transcript.run(app, "verify");
  await transcript.run(app, "verify --repair");
  await transcript.run(app, "remove clock");
  await transcript.matches("using");
});

test("publishing and finding a cog", async () => {
  const registry = await startRegistry();
  const gears = project(registry, "gears", "1.0.0")
    .set("cog", "description", "Teeth that turn")
    .set("cog", "license", "MIT")
    .file("src/lib.vr", "public fn turn() {}\n")
    .build(await registry.makersHome());
  const transcript = new Transcript();

  await transcript.run(gears, "publish");
  await transcript.run(gears, "search teeth");
  await transcript.run(gears, "info gears");
  gears.write({ "src/lib.vr": "public fn spin() {}\n" });
  await transcript.run(gears, "publish");
  gears.edit("verum.toml", "1.0.0", "1.0.1");
  await transcript.run(gears, "publish");
  await transcript.matches("publishing");
});

test("typical errors", async () => {
  const registry = await startRegistry();
  for (const version of ["1.0.0", "2.0.0"]) await registry.package("gears", version).publish();
  await registry.package("clock").dependency("gears", "1").publish();
  const [transcript, app] = [new Transcript(), project(registry).dependency("clock", "1").build()];

  await transcript.run(app, "instal");
  await transcript.run(projectOf({}), "install");
  await transcript.run(app, "install --locked");
  await transcript.run(app, "add gaers");
  await transcript.run(app, "add gears@2");
  await transcript.run(app, "publish");
  app.edit("verum.toml", 'clock = "1"', 'clock = "one"');
  await transcript.run(app, "install");
  await transcript.matches("errors");
});
