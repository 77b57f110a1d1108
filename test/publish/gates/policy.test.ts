import { expect, test } from "vitest";
import { front } from "../../support/http.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";

const TURN = "pub fn turn() {}\n";
const EXCUSED = ["publish", "--dry-run", "--allow-breaking", "why not"];

async function withGears(...args: string[]) {
  const registry = await startRegistry({ args });
  await registry.package("gears").file("src/lib.vr", TURN).publish();
  return registry;
}

test("a dry run refuses the break that the registry would, even without a login", async () => {
  const registry = await withGears("--forbid-breaking");
  const gears = project(registry, "gears", "1.0.1").build();

  for (const args of [EXCUSED, ["publish", "--dry-run"]]) {
    const { stderr } = await gears.run(args).fails("error[breaking-forbidden]", "turn", "2.0.0");
    expect(stderr).not.toMatch(/will see your reason|or pass/);
  }
  await expect(
    registry.package("gears", "1.0.1").set("cog", "allow-breaking", "why not").publish(),
  ).rejects.toThrow("breaking-forbidden");

  gears.write({ "src/lib.vr": TURN });
  await gears.run(EXCUSED).succeeds();
});

test("a registry that permits --allow-breaking, or states no policy, passes a break with a reason", async () => {
  const registry = await withGears();

  for (const server of [registry, await front(registry)]) {
    const { stderr } = await project(server, "gears", "1.0.1").build().run(EXCUSED).succeeds();
    expect(stderr).toContain("will see your reason");
  }
});
