import { expect, test } from "vitest";
import { cog } from "../../support/command.ts";
import { aCog } from "../../support/manifests.ts";
import { project, projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { published, workspaceOf } from "../workspace/workspace.ts";

const warningsOf = ({ stderr }: { stderr: string }) => stderr.match(/^warning: .*/gm) ?? [];

test("a misspelt key warns on each command, and stops a release until it is corrected", async () => {
  const registry = await startRegistry();
  const app = project(registry, "gears", "1.0.0")
    .set("cog", "exlude", ["notes"])
    .file("notes/plans.txt", "private")
    .build(await registry.makersHome());
  const typo = "verum.toml:4:1: unknown key `exlude` in `[cog]`; did you mean `exclude`?";

  // The second install would come from the install cache.
  for (const args of [["install"], ["install"], ["workspace", "list"]])
    expect(warningsOf(await app.cog(...args).succeeds())).toEqual([expect.stringContaining(typo)]);
  await app.cog("pack").fails("error[unknown-setting]", typo);
  await app.cog("publish").fails("error[unknown-setting]", typo);
  expect(await published(registry, "gears")).toEqual([]);

  app.edit("verum.toml", "exlude", "exclude");
  expect(warningsOf(await app.cog("pack").succeeds())).toEqual([
    expect.stringContaining("`gears` names no licence"),
  ]);
  app.edit("verum.toml", "exclude", 'license = "MTI"\nexclude');
  expect(warningsOf(await app.cog("pack").succeeds())).toEqual([
    expect.stringContaining("did you mean `MIT`?"),
  ]);
  app.edit("verum.toml", "MTI", "MIT");
  expect(warningsOf(await app.cog("pack").succeeds())).toEqual([]);
});

test("a mistake in config.toml warns outside a project too, and stops a pack", async () => {
  const app = project().build();
  app.configure('[instal]\nminimum-release-age = "3d"');
  const typo = "config.toml:2:2: unknown section `[instal]`; did you mean `[install]`?";

  expect((await cog(["trust", "list"], { home: app.home }).succeeds()).stderr).toMatch(typo);
  expect((await app.cog("doctor", "--offline").succeeds()).stdout).toMatch(typo);
  await app.cog("pack").fails("error[unknown-setting]", typo);
});

test("one member's mistake stops the whole workspace's release", async () => {
  const registry = await startRegistry();
  const members = [aCog("base"), aCog("secret").set("cog", "publsh", false)];
  const app = projectOf(workspaceOf(members), registry, await registry.makersHome());

  await app.cog("workspace", "publish", "--all").fails("error[unknown-setting]", "`publsh`");

  expect(await published(registry, "base", "secret")).toEqual([]);
});

test("a dependency's manifest is not judged", async () => {
  const odd = aCog("odd")
    .set("cog", "publsh", false)
    .set("cog", "authors", { workspace: true })
    .set("workspace", "default-members", 5);
  const app = projectOf({
    ...aCog("app").dependency("odd", { path: "odd" }).tree(),
    ...odd.tree("odd"),
  });

  expect(warningsOf(await app.cog("install").succeeds())).toEqual([]);
});
