import { expect, test } from "vitest";
import { linter } from "../../support/linter.ts";
import { project } from "../../support/project.ts";
import { startRegistry } from "../../support/registry.ts";
import { scratch } from "../../support/scratch.ts";

const DRY_RUN = ["publish", "--dry-run"];

test("the lint is `verum lint --strict`, or `--deny-warnings` where that flag is unknown", async () => {
  const verum = linter();
  const gears = project(await startRegistry(), "gears").build();
  const old = { env: { PATH: verum.folder, LINT_FLAG: "--deny-warnings" } };

  await gears.run(DRY_RUN, { cwd: "src", env: { PATH: verum.folder } }).succeeds();
  gears.write({ "src/lib.vr": "// TODO" });
  await gears.run(DRY_RUN, { env: { PATH: verum.folder } }).fails("lint-failed", "unfinished work");
  await gears.run(DRY_RUN, old).fails("--deny-warnings` exited with 1");

  expect(verum.calls().map(({ args }) => args.join(" "))).toEqual([
    "lint --strict",
    "lint --strict",
    "lint --strict",
    "lint --deny-warnings",
  ]);
  expect(verum.calls()[0]?.cwd).toBe(gears.folder);
});

test("without a toolchain the lint is said not to have run, which `require-lint` makes a failure", async () => {
  const verum = linter();
  const gears = project(await startRegistry(), "gears")
    .set("toolchain", "lint", [verum.program])
    .build();
  const env = { PATH: scratch() };

  await gears.run(DRY_RUN, { env }).fails("unknown-setting", "it belongs in config.toml");
  gears.edit("verum.toml", /\[toolchain\].*/s, "");
  expect((await gears.run(DRY_RUN, { env }).succeeds()).stderr).toContain("the lint did not run");
  gears.configure("[publish]\nrequire-lint = true");
  await gears.run(DRY_RUN, { env }).fails("lint-not-run");

  expect(verum.calls(), "a manifest named the command").toEqual([]);
});

test("a configured command gets its words as written, no shell and no secrets", async () => {
  const verum = linter();
  const gears = project(await startRegistry(), "gears").build();
  gears.configure(`[toolchain]\nlint = "${verum.program} 'two words' '$HOME;'"`);
  const env = { VERUM_SIGNING_KEY: "ab".repeat(32), VERUM_CI_TOKEN: "hidden", KEPT: "yes" };

  await gears.run(DRY_RUN, { env }).succeeds();

  const [call] = verum.calls();
  expect(call).toMatchObject({ args: ["two words", "$HOME;"], env: { KEPT: "yes" } });
  expect(JSON.stringify(call)).not.toMatch(/abab|hidden/);
  for (const [lint, problem] of [
    ['"verum lint && true"', /config\.toml:\d+.*no shell/],
    ["[]", "is not a command"],
    ['["./absent"]', "cannot be started"],
  ] as const) {
    const other = gears.checkout();
    other.configure(`[toolchain]\nlint = ${lint}`);
    await other.run(DRY_RUN).fails(problem);
  }
});
