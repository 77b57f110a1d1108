import { expect, test } from "vitest";
import { aCog } from "../support/manifests.ts";
import { projectOf } from "../support/project.ts";
import { startRegistry } from "../support/registry.ts";

const inheriting = (name: string, rest = "") => ({
  [`${name}/verum.toml`]: `[cog]\nname = "${name}"\nversion.workspace = true\nlicense.workspace = true\n${rest}`,
  [`${name}/src/lib.vr`]: "pub fn turn(by: Int) -> Int { by }\n",
});

test("members that inherit the workspace's version move together, through the root", async () => {
  const registry = await startRegistry();
  const root = (version: string) =>
    `[workspace]\nmembers = ["*"]\n[workspace.package]\nversion = "${version}" # all\nlicense = "MIT"\n[workspace.dependencies]\ngears = { path = "gears", version = "${version}" }\n`;
  const members = {
    ...inheriting("gears"),
    ...inheriting("clock", "[dependencies]\ngears.workspace = true\n"),
    ...aCog("tower").dependency("gears", { path: "../gears", version: "1" }).tree("tower"),
  };
  const tree = { "verum.toml": root("1.0.0"), ...members };
  const app = projectOf(tree, registry, await registry.makersHome());

  await app.cog("version", "minor").succeeds();
  expect(app.read("verum.toml")).toBe(root("1.1.0"));
  await app.cog("workspace", "publish", "--all").succeeds();
  await app.cog("version", "auto").succeeds();
  expect(app.read("verum.toml")).toBe(root("1.1.0"));

  // The member that is not named breaks its API, and still decides the version.
  app.write({ "gears/src/lib.vr": "// nothing is left\n" });
  await app.cog("version", "auto", "-p", "clock").succeeds();

  expect(app.read("verum.toml")).toBe(root("2.0.0"));
  expect(app.read("clock/verum.toml")).toBe(members["clock/verum.toml"]);
  expect((await app.cog("version").succeeds()).stdout).toBe(
    "clock  2.0.0\ngears  2.0.0\ntower  1.0.1\n",
  );
  await app.cog("workspace", "publish", "--all").succeeds();
});
