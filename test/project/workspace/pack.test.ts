import { join } from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { aCog } from "../../support/manifests.ts";
import { packed } from "../../support/packing.ts";
import { projectOf } from "../../support/project.ts";
import { workspaceOf } from "./workspace.ts";

test("packing a member turns paths into versions in the archive only, and keeps `registry`", async () => {
  const api = aCog("api")
    .dependency("base", { path: "../base/" })
    .dependency("shared", { workspace: true })
    .dependency("forked", { git: "../forked.git", version: "3", registry: "corp" })
    .dependency("checks", { path: "../checks" }, "dev_dependencies");
  const members = [api, aCog("base", "1.4.0-rc.1+b7"), aCog("shared", "0.3.1"), aCog("checks")];
  const app = projectOf(
    workspaceOf(
      members,
      '[workspace.dependencies]\nshared = { path = "cogs/shared", registry = "corp" }\n',
    ),
  );
  app.configure('[registries.corp]\nindex = "http://127.0.0.1:2"');

  const files = await packed({ home: app.home, cwd: join(app.folder, "cogs/api") });

  expect(parse(files["manifest.toml"]!)).toEqual({
    cog: { name: "api", version: "1.0.0" },
    dependencies: {
      base: "1.4.0-rc.1",
      shared: { version: "0.3.1", registry: "http://127.0.0.1:2" },
      forked: { version: "3", registry: "http://127.0.0.1:2" },
    },
  });
  expect(app.read("cogs/api/verum.toml")).toBe(api.manifest());
});
