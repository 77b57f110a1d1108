import { expect, test } from "vitest";
import { compiler } from "../../support/compiler.ts";
import { aCog } from "../../support/manifests.ts";
import { projectOf } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { published, workspaceOf } from "./workspace.ts";

async function workspace(more = "") {
  const registry = await startRegistry();
  for (const name of ["gears", "oil", "checker", "bell"]) await registry.package(name).publish();
  const members = [
    aCog("types").dependency("oil", "1").dependency("checker", "1", "dev_dependencies"),
    aCog("api").dependency("types", { path: "../types" }),
    aCog("web").dependency("gears", "1"),
  ];
  const app = projectOf(workspaceOf(members, more), registry, await registry.makersHome());
  const names = async (...args: string[]) =>
    (await app.cog(...args, "--json").json()).map(({ name }: { name: string }) => name);
  return { registry, app, names };
}

test("-p narrows what is linked and shown, and the lock still covers every member", async () => {
  const { app, names } = await workspace();

  await app.cog("install", "-p", "api").succeeds();

  expect(app.links()).toEqual(["oil", "types"]);
  expect(Object.keys(app.lock())).toEqual(["checker", "gears", "oil"]);
  await app.cog("verify").succeeds();
  const fresh = app.checkout();
  await fresh.cog("install", "--locked", "-p", "web", "-p", "Types").succeeds();
  expect(fresh.links()).toEqual(["checker", "gears", "oil"]);
  expect(await names("tree", "-p", "web,api")).toEqual(["api", "web"]);
  const { dependencies } = await app.cog("metadata", "-p", "web").json();
  expect(dependencies).toMatchObject([{ name: "gears" }]);
  const { components } = await app.cog("sbom", "-p", "web").json();
  expect(components).toMatchObject([{ name: "gears" }, { name: "web" }]);
  await app.cog("why", "gears", "-p", "api").fails("does not use `gears`");
  await app.cog("install", "-p", "wbe").fails("error[unknown-member]", "did you mean `web`?");
});

test("-p edits, updates, packs and publishes a member from any folder", async () => {
  const { registry, app, names } = await workspace();
  await app.cog("add", "bell").fails("error[not-a-cog]", "--package");

  await app.run(["add", "bell", "-p", "web"], { cwd: "cogs/api" }).succeeds();
  expect(app.read("cogs/web/verum.toml")).toContain('bell = "1.0.0"');
  await app.cog("remove", "bell", "--package", "web").succeeds();
  expect(app.read("cogs/web/verum.toml")).not.toContain("bell");

  for (const name of ["gears", "oil"])
    for (const version of ["1.1.0", "2.0.0"]) await registry.package(name, version).publish();
  expect(await names("outdated", "-p", "web")).toEqual(["gears"]);
  await app.cog("update", "-p", "web").succeeds();
  expect(app.lockedVersions()).toMatchObject({ gears: "1.1.0", oil: "1.0.0" });
  await app.cog("upgrade", "-p", "types").succeeds();
  expect(app.lockedVersions()).toMatchObject({ gears: "1.1.0", oil: "2.0.0" });

  expect(await app.cog("pack", "-p", "web", "--json").json()).toMatchObject({ name: "web" });
  await app.cog("publish", "-p", "api", "-p", "types").succeeds();
  expect(await published(registry, "api", "types", "web")).toEqual(["api", "types"]);
  expect(await app.cog("diff", "-p", "api", "--json").json()).toMatchObject({
    after: { name: "api" },
  });
});

test("default-members is what a command at the root is about", async () => {
  const { app, names } = await workspace('default-members = ["cogs/web"]\n');
  const verum = compiler();

  await app.run(["build"], { env: verum.env }).succeeds();

  expect([verum.started(), app.links()]).toEqual([["gears", "web"], ["gears"]]);
  expect(await names("tree")).toEqual(["web"]);
  expect(await names("tree", "--workspace")).toEqual(["api", "types", "web"]);
  expect((await app.run(["tree"], { cwd: "cogs/api" }).succeeds()).stdout).toMatch(/^api/);
  expect((await app.cog("add", "bell").succeeds()).stderr).toContain("to dependencies of web");
  expect(app.read("cogs/web/verum.toml")).toContain("bell");
  app.edit("verum.toml", "cogs/web", "tools/*");
  await app.cog("tree").fails("error[invalid-workspace]", "`tools/*`, which is no member");
});
