import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { startRegistry } from "../../support/registry.ts";

test("an upload that is verified on a thread is checked and recorded like a small one", async () => {
  const registry = await startRegistry();
  const release = (version: string, source: string) =>
    registry
      .package("gears", version)
      .file("weights.bin", randomBytes(5 * 1024 * 1024))
      .file("README.md", "Heavy gears")
      .file("src/lib.vr", source);
  const unproven = release("1.0.0", "").set("cog", "verification", "certified");

  await expect(unproven.publish()).rejects.toThrow("missing-proofs");
  await release("1.0.0", "pub fn turn() {}").publish();
  await expect(release("1.0.1", "").publish()).rejects.toThrow("breaking-change");

  const page = await fetch(`${registry.server.url}/cogs/gears`);
  expect(await page.text()).toContain("Heavy gears");
});
