import { expect, test } from "vitest";
import { TEST_KEY } from "../../support/archives.ts";
import { front } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

test("info describes the newest unyanked release that fits, from a mirror too", async () => {
  const registry = await startRegistry();
  await registry.package("oil").publish();
  await registry
    .package("gears", "1.0.0")
    .set("cog", "description", "Teeth\n  publisher  root\u001b[2J")
    .set("cog", "license", "MIT")
    .set("cog", "homepage", "https://gears.example")
    .set("cog", "keywords", ["metal"])
    .set("cog", "verification", "proof")
    .dependency("oil", { version: "1", optional: true })
    .feature("slick", "dep:oil")
    .publish();
  await registry.package("gears", "2.0.0").publish();
  await registry.yank("gears", "2.0.0", "loses\nteeth");
  const app = project(registry).build();
  const indexed = {
    name: "gears",
    version: "1.0.0",
    verification: "proof",
    publisher: "maker",
    signer: TEST_KEY.publicKey,
    dependencies: [{ name: "oil", req: "1", optional: true }],
    features: { slick: ["dep:oil"] },
    versions: [{ version: "2.0.0", yanked: true, yankReason: "loses\nteeth" }, { yanked: false }],
  };

  const full = await app.cog("info", "Gears", "--json").json();
  const mirrored = await app
    .cog("info", "gears", "--json", "--registry", (await front(registry)).url)
    .json();
  const { stdout } = await app.cog("info", "gears@1").succeeds();

  expect(full).toMatchObject({
    ...indexed,
    license: "MIT",
    keywords: ["metal"],
    homepage: "https://gears.example",
  });
  expect(mirrored).toMatchObject(indexed);
  expect(mirrored).not.toHaveProperty("license");
  expect(stdout.match(/^ *publisher.*/gm)).toEqual(["  publisher     maker"]);
  expect(stdout).not.toContain("\u001b");
  expect(stdout).toMatch(/^  2\.0\.0 .* yanked: loses teeth$/m);
  expect((await app.cog("info", "gears@2").succeeds()).stdout).toMatch(/^gears 2.0.0 \(yanked\)/);
  await app.cog("info", "gears@3").fails("no version of `gears` matches 3");
  await app.cog("info", "geers").fails("did you mean `gears`");
});

test("info shows a pre-release only when asked, or when there is no full release", async () => {
  const registry = await startRegistry();
  const app = project(registry).build();
  const shown = async (what: string) =>
    JSON.parse((await app.cog("info", what, "--json").succeeds()).stdout).version;
  await registry.package("gears", "2.0.0-rc.1").publish();
  expect(await shown("gears")).toBe("2.0.0-rc.1");

  await registry.package("gears", "1.0.0").publish();

  expect(await shown("gears")).toBe("1.0.0");
  expect(await shown("gears@2.0.0-rc.1")).toBe("2.0.0-rc.1");
});
